// Blocks of each compressed family, put together field by field, against the values that their formats define.
#include <gtest/gtest.h>

#include <vector>

#include "core/compressed/astc_sequence.h"
#include "core/compressed/codec.h"
#include "core/format/format.h"

namespace scoria::compressed {
namespace {

struct Field {
  uint32_t first;
  uint64_t value;
};

__uint128_t little(std::initializer_list<Field> fields) {
  __uint128_t bits = 0;
  for (const Field& part : fields) bits |= __uint128_t{part.value} << part.first;
  return bits;
}

__uint128_t big(std::initializer_list<Field> fields) {
  return __builtin_bswap64(static_cast<uint64_t>(little(fields)));
}

template <typename Texel = Rgba8>
std::vector<Texel> decode(VkFormat format, __uint128_t block) {
  const FormatInfo& info = format_info(format);
  std::vector<Texel> texels(size_t{info.block_width} * info.block_height);
  codec_of(format).decode(reinterpret_cast<const std::byte*>(&block), {info.block_width, info.block_height},
                          reinterpret_cast<std::byte*>(texels.data()));
  return texels;
}

constexpr Rgba8 kMagenta = {255, 0, 255, 255};

TEST(Bc1, TheOrderOfTheEndpointsChoosesThePalette) {
  const auto four = decode(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, little({{0, 0xf800}, {16, 0x001f}, {32, 0b11'10'01'00}}));
  EXPECT_EQ(four[1], (Rgba8{0, 0, 255, 255}));
  EXPECT_EQ(four[2], (Rgba8{170, 0, 85, 255}));
  const __uint128_t three = little({{0, 0x001f}, {16, 0xf800}, {32, 0b11'10'01'00}});
  EXPECT_EQ(decode(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, three)[2], (Rgba8{128, 0, 128, 255}));
  EXPECT_EQ(decode(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, three)[3], (Rgba8{0, 0, 0, 0}));
  EXPECT_EQ(decode(VK_FORMAT_BC1_RGB_UNORM_BLOCK, three)[3], (Rgba8{0, 0, 0, 255}));
  EXPECT_EQ(decode(VK_FORMAT_BC2_UNORM_BLOCK, three << 64 | 0x3000)[3], (Rgba8{170, 0, 85, 51}));
  EXPECT_EQ(decode(VK_FORMAT_BC3_UNORM_BLOCK, three << 64 | little({{0, 70}, {25, 2}}))[3], (Rgba8{170, 0, 85, 60}));
}

TEST(Bc4, KeepsMoreThanEightBitsAndClampsTheLowestSignedCode) {
  EXPECT_EQ(decode<uint16_t>(VK_FORMAT_BC4_UNORM_BLOCK, little({{0, 1}, {16, 2}}))[0], 220);  // 6/7 of 257
  const auto texels = decode<int16_t>(VK_FORMAT_BC4_SNORM_BLOCK, little({{0, 0x80}, {16, 0'7620}}));
  EXPECT_EQ(std::vector(texels.begin(), texels.begin() + 4), (std::vector<int16_t>{-32767, -26214, -32767, 32767}));
}

TEST(Bc6h, DeltasWrapAndTheSignComesFromTheFormat) {
  // Mode 7: red goes from 0 by a delta of -1, in 11 bits. Texel 1 takes the second endpoint.
  const __uint128_t block = little({{0, 7}, {35, 0x1ff}, {68, 15}});
  EXPECT_EQ(decode<Rgba16>(VK_FORMAT_BC6H_UFLOAT_BLOCK, block)[1], (Rgba16{0x7bff, 0, 0, kHalfOne}));
  EXPECT_EQ(decode<Rgba16>(VK_FORMAT_BC6H_SFLOAT_BLOCK, block)[1], (Rgba16{0x8000 | 48 * 31 / 32, 0, 0, kHalfOne}));
  EXPECT_EQ(decode<Rgba16>(VK_FORMAT_BC6H_UFLOAT_BLOCK, ~__uint128_t{0})[5], (Rgba16{0, 0, 0, kHalfOne}));
}

TEST(Bc7, AnchorIndicesAreShorterAndRotationExchangesAChannelWithAlpha) {
  // Mode 6: from zero to (255, 1, 1, 255), with indices 7 and 15.
  const auto ramp = decode(VK_FORMAT_BC7_UNORM_BLOCK, little({{6, 1}, {14, 127}, {56, 127}, {64, 1}, {65, 127}}));
  EXPECT_EQ(ramp[0], (Rgba8{120, 0, 0, 120}));
  EXPECT_EQ(ramp[1], (Rgba8{255, 1, 1, 255}));
  EXPECT_EQ(decode(VK_FORMAT_BC7_UNORM_BLOCK, little({{5, 1}, {6, 2}, {50, 99}}))[0], (Rgba8{0, 99, 0, 0}));
  // Mode 3, partition 0: the right half is the second subset.
  const auto halves = decode(VK_FORMAT_BC7_UNORM_BLOCK, little({{3, 1}, {24, 50}}));
  for (uint32_t i = 0; i < 16; ++i) EXPECT_EQ(halves[i][0], i % 4 < 2 ? 0 : 100) << i;
}

TEST(Etc2, OverflowingDifferencesSelectTheOtherModes) {
  constexpr VkFormat kRgb = VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK;
  const auto individual = decode(kRgb, big({{56, 0x18}, {34, 1}, {12, 1}, {28, 1}}));
  EXPECT_EQ(individual[0], (Rgba8{19, 2, 2, 255}));
  EXPECT_EQ(individual[3], (Rgba8{136 - 17, 0, 0, 255}));
  EXPECT_EQ(decode(kRgb, big({{56, 0x04}, {44, 2}, {32, 0b0111}, {0, 1}}))[0], (Rgba8{34 + 16, 16, 16, 255}));  // T
  EXPECT_EQ(decode(kRgb, big({{59, 2}, {48, 0x04}, {33, 1}}))[0], (Rgba8{34 + 6, 6, 6, 255}));                  // H
  const auto planar = decode(kRgb, big({{40, 0x04}, {32, 0x7f}}));
  EXPECT_EQ(planar[1], (Rgba8{64, 0, 0, 255}));
  EXPECT_EQ(planar[15], (Rgba8{191, 0, 0, 255}));
}

TEST(Etc2, PunchThroughBlocksLoseTheirSmallSteps) {
  const auto texels = decode(VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK, big({{59, 16}, {20, 1}}));
  EXPECT_EQ(texels[0], (Rgba8{132, 0, 0, 255}));
  EXPECT_EQ(texels[1], (Rgba8{0, 0, 0, 0}));
}

TEST(Eac, AZeroMultiplierMeansAnEighthInElevenBits) {
  const __uint128_t block = big({{56, 0x80}, {45, 7}});
  EXPECT_EQ(decode<uint16_t>(VK_FORMAT_EAC_R11_UNORM_BLOCK, block)[0], 1042 << 5 | 1042 >> 6);
  EXPECT_EQ(decode<int16_t>(VK_FORMAT_EAC_R11_SNORM_BLOCK, block)[0], -(1002 << 5 | 1002 >> 5));
  EXPECT_EQ(decode(VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK, block)[0][3], 128);
  EXPECT_EQ(decode(VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK, block | big({{52, 3}}))[1][3], 128 - 9);
}

TEST(Astc, EveryColorRangeSpreadsEvenlyOverTheScale) {
  constexpr uint32_t kLevels[] = {6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96, 128, 160, 192, 256};
  for (uint32_t i = 0; i < std::size(kLevels); ++i) {
    std::array<bool, 256> seen{};
    for (uint32_t bits = 0; bits < 256; ++bits) {
      uint8_t value = 0;
      astc::read_colors(bits, astc::kSmallestColorRange + i, {&value, 1});
      seen[value] = true;
    }
    uint32_t level = 0;
    for (uint32_t value = 0; value < 256; ++value) {
      if (seen[value]) {
        EXPECT_NEAR(value, 255.0 * level++ / (kLevels[i] - 1), 1.5) << kLevels[i];  // the format truncates
      }
    }
    EXPECT_EQ(level, kLevels[i]);
  }
}

TEST(Astc, WeightsAreReadFromTheTopAndFilledIn) {
  // A 4x4 grid of 2-bit weights, of which the first is 64, between black and white.
  const __uint128_t block = little({{0, 0x42}, {25, 255}, {126, 3}});
  const auto texels = decode<Rgba16>(VK_FORMAT_ASTC_5x4_UNORM_BLOCK, block);
  EXPECT_EQ(texels[0], (Rgba16{kHalfOne, kHalfOne, kHalfOne, kHalfOne}));
  EXPECT_EQ(texels[1], (Rgba16{0x3400, 0x3400, 0x3400, kHalfOne}));
  EXPECT_EQ(texels[2], (Rgba16{0, 0, 0, kHalfOne}));
  EXPECT_EQ(decode(VK_FORMAT_ASTC_5x4_SRGB_BLOCK, block)[1], (Rgba8{64, 64, 64, 255}));
  EXPECT_EQ(decode(VK_FORMAT_ASTC_5x4_SRGB_BLOCK, block | little({{13, 2}}))[0], kMagenta);  // HDR endpoints
}

TEST(Astc, VoidExtentsAreOneColourAndIllegalBlocksMagenta) {
  const __uint128_t constant = little({{0, 0xfffffffffffffdfc}, {64, 0xffff'0003'8000'7fff}});
  EXPECT_EQ(decode<Rgba16>(VK_FORMAT_ASTC_12x12_UNORM_BLOCK, constant)[143], (Rgba16{0x37ff, 0x3800, 0x300, kHalfOne}));
  EXPECT_EQ(decode(VK_FORMAT_ASTC_8x8_SRGB_BLOCK, constant | 0x200)[9], kMagenta);  // HDR
  EXPECT_EQ(decode(VK_FORMAT_ASTC_8x8_SRGB_BLOCK, 0)[9], kMagenta);                 // a reserved mode
  EXPECT_EQ(decode(VK_FORMAT_ASTC_4x4_SRGB_BLOCK, 0x46)[9], kMagenta);              // a grid of 8x4
}

}  // namespace
}  // namespace scoria::compressed
