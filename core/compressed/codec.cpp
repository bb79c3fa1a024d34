#include "core/compressed/codec.h"

#include <algorithm>

#include "core/compressed/astc.h"
#include "core/compressed/bptc.h"
#include "core/compressed/etc2.h"
#include "core/compressed/s3tc.h"
#include "core/format/format.h"
#include "core/image/transfer.h"

namespace scoria::compressed {
namespace {

// Decoding a texel takes about as long as moving this many bytes.
constexpr uint64_t kTexelCost = 32;

constexpr VkFormat kFirstFormat = VK_FORMAT_BC1_RGB_UNORM_BLOCK;

// The two formats of a class have consecutive values.
using Class = std::array<Codec, 2>;

constexpr Class unorm_and_srgb(BlockDecoder* decode) {
  return {{{decode, VK_FORMAT_R8G8B8A8_UNORM}, {decode, VK_FORMAT_R8G8B8A8_SRGB}}};
}

// In the order of VkFormat, from kFirstFormat on.
constexpr Class kClasses[] = {
    unorm_and_srgb(decode_bc1_rgb),
    unorm_and_srgb(decode_bc1_rgba),
    unorm_and_srgb(decode_bc2),
    unorm_and_srgb(decode_bc3),
    {{{decode_bc4_unorm, VK_FORMAT_R16_UNORM}, {decode_bc4_snorm, VK_FORMAT_R16_SNORM}}},
    {{{decode_bc5_unorm, VK_FORMAT_R16G16_UNORM}, {decode_bc5_snorm, VK_FORMAT_R16G16_SNORM}}},
    {{{decode_bc6h_ufloat, VK_FORMAT_R16G16B16A16_SFLOAT}, {decode_bc6h_sfloat, VK_FORMAT_R16G16B16A16_SFLOAT}}},
    unorm_and_srgb(decode_bc7),
    unorm_and_srgb(decode_etc2_rgb),
    unorm_and_srgb(decode_etc2_rgb_a1),
    unorm_and_srgb(decode_etc2_rgba),
    {{{decode_eac_r_unorm, VK_FORMAT_R16_UNORM}, {decode_eac_r_snorm, VK_FORMAT_R16_SNORM}}},
    {{{decode_eac_rg_unorm, VK_FORMAT_R16G16_UNORM}, {decode_eac_rg_snorm, VK_FORMAT_R16G16_SNORM}}},
};

// For every block size.
constexpr Class kAstc = {
    {{decode_astc_unorm, VK_FORMAT_R16G16B16A16_SFLOAT}, {decode_astc_srgb, VK_FORMAT_R8G8B8A8_SRGB}}};

uint32_t format_index(VkFormat format) { return static_cast<uint32_t>(format) - kFirstFormat; }

// Puts a decoded block at (x, y), without the texels that lie past the surface.
template <uint32_t kTexelBytes>
void place(const std::byte* block, BlockSize size, const Surface& texels, uint32_t x, uint32_t y, uint32_t slice) {
  const uint32_t width = std::min(size.width, texels.width - x);
  const uint32_t height = std::min(size.height, texels.height - y);
  const size_t pitch = texels.row_pitch;
  std::byte* row = texels.texel(x, y, slice);
  for (uint32_t i = 0; i < height; ++i, row += pitch, block += size_t{size.width} * kTexelBytes) {
    if (width == 4) {
      std::memcpy(row, block, size_t{4} * kTexelBytes);
    } else {
      std::memcpy(row, block, size_t{width} * kTexelBytes);
    }
  }
}

}  // namespace

Codec codec_of(VkFormat format) {
  const uint32_t index = format_index(format);
  if (format >= VK_FORMAT_ASTC_4x4_UNORM_BLOCK && format <= VK_FORMAT_ASTC_12x12_SRGB_BLOCK) return kAstc[index % 2];
  return index / 2 < std::size(kClasses) ? kClasses[index / 2][index % 2] : Codec{};
}

VkFormat sibling_of(VkFormat format) { return static_cast<VkFormat>(kFirstFormat + (format_index(format) ^ 1)); }

void decode_rows(const Surface& blocks, TexelPosition origin, uint32_t width, uint32_t height, const Surface& texels) {
  const FormatInfo& format = format_info(blocks.format);
  const BlockSize size = {format.block_width, format.block_height};
  BlockDecoder* const decode = codec_of(blocks.format).decode;
  const auto place_block = texels.texel_bytes == 2 ? place<2> : texels.texel_bytes == 4 ? place<4> : place<8>;
  alignas(64) std::byte decoded[kMaxBlockTexels * sizeof(Rgba16)];
  for (uint32_t y = origin.y; y < origin.y + height; ++y) {
    for (uint32_t x = origin.x; x < origin.x + width; ++x) {
      decode(blocks.texel(x, y, origin.slice), size, decoded);
      place_block(decoded, size, texels, x * size.width, y * size.height, origin.slice);
    }
  }
}

void decode_region(const Surface& blocks, TexelPosition origin, VkExtent3D extent, const Surface& texels) {
  if (!blocks.base || origin.x >= blocks.width || origin.y >= blocks.height || origin.slice >= blocks.slices) return;
  const uint32_t width = std::min(extent.width, blocks.width - origin.x);
  const uint32_t height = std::min(extent.height, blocks.height - origin.y);
  const uint32_t slices = std::min(extent.depth, blocks.slices - origin.slice);
  const FormatInfo& format = format_info(blocks.format);
  const uint64_t row_cost = kTexelCost * width * format.block_width * format.block_height;
  for_each_band(slices, height, row_cost, [&](uint32_t slice, uint32_t first_row, uint32_t row_count) {
    decode_rows(blocks, {origin.x, origin.y + first_row, origin.slice + slice}, width, row_count, texels);
  });
}

}  // namespace scoria::compressed
