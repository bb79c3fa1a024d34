#include <gtest/gtest.h>

#include <bit>
#include <bitset>
#include <cmath>
#include <cstring>
#include <random>

#include "core/format/format.h"
#include "core/format/srgb.h"
#include "core/format/texel_codec.h"
#include "core/image/image_layout.h"

namespace scoria {
namespace {

uint64_t packed(VkFormat format, VkClearColorValue color) {
  uint64_t word = 0;
  std::memcpy(&word, pack_color(format, color).bytes.data(), sizeof word);
  return word;
}

TEST(Format, PackedNamesRunFromTheHighestBit) {
  const auto& channels = format_info(VK_FORMAT_A2R10G10B10_UNORM_PACK32).channels;
  EXPECT_EQ(channels[0], (Channel{20, 10, NumericType::Unorm}));
  EXPECT_EQ(channels[2], (Channel{0, 10, NumericType::Unorm}));
  EXPECT_EQ(channels[3], (Channel{30, 2, NumericType::Unorm}));
  EXPECT_EQ(format_info(VK_FORMAT_B8G8R8A8_SRGB).channels[0], (Channel{16, 8, NumericType::Srgb}));
  EXPECT_EQ(format_info(VK_FORMAT_B8G8R8A8_SRGB).channels[3], (Channel{24, 8, NumericType::Unorm}));
  EXPECT_EQ(format_info(VK_FORMAT_R10X6G10X6_UNORM_2PACK16).channels[1], (Channel{22, 10, NumericType::Unorm}));
}

TEST(Format, DepthAndStencilAreSeparatePlanes) {
  const FormatInfo& info = format_info(VK_FORMAT_D24_UNORM_S8_UINT);
  EXPECT_EQ(info.plane_format(VK_IMAGE_ASPECT_DEPTH_BIT), VK_FORMAT_X8_D24_UNORM_PACK32);
  EXPECT_EQ(info.plane_format(VK_IMAGE_ASPECT_STENCIL_BIT), VK_FORMAT_S8_UINT);
  EXPECT_EQ(format_info(info.depth_plane).channels[0], (Channel{0, 24, NumericType::Unorm}));
}

TEST(Format, EveryRowIsFoundAndItsChannelsAreDisjoint) {
  for (const FormatInfo& info : all_formats()) {
    EXPECT_EQ(&format_info(info.format), &info) << info.name;
    std::bitset<256> used;
    for (const Channel& channel : info.channels) {
      ASSERT_LE(channel.offset + channel.bits, info.texel_bytes * 8) << info.name;
      for (size_t bit = channel.offset; bit < size_t{channel.offset} + channel.bits; ++bit) {
        ASSERT_TRUE(used.flip(bit)[bit]) << info.name;
      }
    }
  }
  EXPECT_EQ(format_info(VK_FORMAT_MAX_ENUM).kind, FormatKind::Unknown);
}

TEST(TexelCodec, NormalizedChannelsClampAndRoundToNearest) {
  EXPECT_EQ(packed(VK_FORMAT_R8G8B8A8_UNORM, {{-1, 0.5f, 2, NAN}}), 0x00ff8000u);
  EXPECT_EQ(packed(VK_FORMAT_R8G8_SNORM, {{-3, 0.25f, 0, 0}}), 0x2081u);
  EXPECT_EQ(packed(VK_FORMAT_R5G6B5_UNORM_PACK16, {{1, 0, 0.1f, 0}}), 0xf803u);
  EXPECT_EQ(packed(VK_FORMAT_X8_D24_UNORM_PACK32, {{1, 0, 0, 0}}), 0xffffffu);
  EXPECT_EQ(packed(VK_FORMAT_R8G8_SINT, {.int32 = {-200, 200, 0, 0}}), 0x7f80u);
}

TEST(TexelCodec, SmallFloatsRoundToEvenAndHandleTheirLimits) {
  EXPECT_EQ(packed(VK_FORMAT_R16G16B16A16_SFLOAT, {{1 + 0x1p-11f, 1 + 0x3p-11f, -65520, 0x1p-24f}}),
            0x0001'fc00'3c02'3c00u);
  EXPECT_EQ(packed(VK_FORMAT_B10G11R11_UFLOAT_PACK32, {{1, -1, 1e9f, 0}}), 0x3c0u | 0x3dfu << 22);
  EXPECT_EQ(packed(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, {{1, 0.5f, 0, 0}}), 256u | 128u << 9 | 16u << 27);
  EXPECT_EQ(packed(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, {{1.999f, 0, 0, 0}}), 256u | 17u << 27);
}

TEST(TexelCodec, WideClearValuesSpanTwoWords) {
  EXPECT_EQ(packed(VK_FORMAT_R64_UINT, {.uint32 = {1, 2, 3, 4}}), 0x2'0000'0001u);
}

TEST(TexelCodec, EncodingADecodedTexelKeepsItsValue) {
  std::mt19937 random(1);
  for (const FormatInfo& info : all_formats()) {
    if ((info.channels[0].bits | info.channels[3].bits) == 0) continue;
    for (int round = 0; round < 200; ++round) {
      PackedTexel texel;
      for (std::byte& byte : texel.bytes) byte = static_cast<std::byte>(random());
      const VkClearColorValue first = decode_texel(info, texel.bytes.data());
      encode_texel(info, first, texel.bytes.data());
      const VkClearColorValue second = decode_texel(info, texel.bytes.data());
      for (int i = 0; i < 4; ++i) {
        if (!info.is_integer() && std::isnan(first.float32[i]) && std::isnan(second.float32[i])) continue;
        ASSERT_EQ(first.uint32[i], second.uint32[i]) << info.name;
      }
    }
  }
}

TEST(Srgb, EncodingIsExactlyRounded) {
  for (uint32_t bits = 0x38000000; bits <= 0x3f800000; bits += 257) {
    const double linear = std::bit_cast<float>(bits);
    const double exact = linear <= 0.0031308 ? linear * 12.92 : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
    ASSERT_EQ(linear_to_srgb8(static_cast<float>(linear)), std::lround(exact * 255)) << linear;
  }
  EXPECT_EQ(linear_to_srgb8(NAN), 0);
  EXPECT_EQ(linear_to_srgb8(7), 255);
  EXPECT_FLOAT_EQ(srgb_to_linear_table()[128], static_cast<float>(std::pow((128 / 255.0 + 0.055) / 1.055, 2.4)));
}

TEST(ImageLayout, ALargerImageNeverNeedsLess) {
  for (const VkFormat format :
       {VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_D32_SFLOAT_S8_UINT, VK_FORMAT_BC1_RGB_UNORM_BLOCK}) {
    for (const uint32_t samples : {1, 4}) {
      for (const bool tiled : {false, true}) {
        const auto size = [&](uint32_t width, uint32_t height) {
          return ImageLayout({format, {width, height, 1}, 1, 2, samples, tiled, false, true}).size();
        };
        for (uint32_t i = 0; i < 140 * 140; ++i) {
          const uint32_t x = 1 + i % 140;
          const uint32_t y = 1 + i / 140;
          ASSERT_LE(size(x, y), std::min(size(x + 1, y), size(x, y + 1))) << format << ": " << x << "x" << y;
        }
      }
    }
  }
}

TEST(ImageLayout, EveryTexelHasItsOwnBytesInsideTheImage) {
  for (const ImageShape& shape : {ImageShape{VK_FORMAT_D32_SFLOAT_S8_UINT, {13, 7, 1}, 4, 3, 1, true},
                                  ImageShape{VK_FORMAT_R8G8B8A8_UNORM, {32, 32, 1}, 1, 2, 4, true},
                                  ImageShape{VK_FORMAT_R8G8B8_UNORM, {5, 3, 6}, 3, 1, 1, false}}) {
    const ImageLayout layout(shape);
    std::vector<std::byte> memory(layout.size());
    for (const auto aspect : {VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT}) {
      if (!(format_info(shape.format).aspects() & aspect)) continue;
      for (uint32_t level = 0; level < shape.levels; ++level) {
        const Surface s = layout.surface(memory.data(), aspect, level);
        EXPECT_EQ(layout.offset(aspect, level) % kImageAlignment, 0u);
        for (uint32_t i = 0; i < s.width * s.height * s.slices * s.samples; ++i) {
          const uint32_t plane = i / (s.width * s.height);
          std::byte* texel = s.texel(i % s.width, i / s.width % s.height, plane / s.samples, plane % s.samples);
          ASSERT_LE(texel + s.texel_bytes, memory.data() + memory.size());
          for (uint32_t b = 0; b < s.texel_bytes; ++b) ASSERT_EQ(std::exchange(texel[b], std::byte{1}), std::byte{0});
        }
      }
    }
  }
}

}  // namespace
}  // namespace scoria
