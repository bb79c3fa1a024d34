// Where the texels of one mip level of one image plane lie in memory.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>

#include "core/image/sparse_blocks.h"

namespace scoria {

// Work that writes this many bytes is streamed. That is three times as fast, as no line is read before it is written.
inline constexpr uint64_t kLeastStreamedBytes = uint64_t{12} << 20;

// A tiled surface is rows of 4x4 blocks. A block holds its four 2x2 quads one after another, so a block is one vector
// of 16 lanes and a quad is four neighbouring lanes:
//    0  1  4  5
//    2  3  6  7
//    8  9 12 13
//   10 11 14 15
// Tiled surfaces are padded to whole blocks. Depth and stencil are separate planes, each with a one-aspect format.
struct Surface {
  std::byte* base = nullptr;  // null: no surface
  VkFormat format = VK_FORMAT_UNDEFINED;
  uint32_t width = 0;  // in texels, or in blocks of a compressed format
  uint32_t height = 0;
  uint32_t slices = 1;  // array layers, or the depth of a 3D level
  uint32_t samples = 1;
  uint32_t texel_bytes = 0;
  uint32_t row_pitch = 0;     // bytes to the next row: of blocks when tiled, of texels when linear
  uint64_t slice_pitch = 0;   // bytes to the next slice
  uint64_t sample_pitch = 0;  // bytes to the same texel of the next sample
  bool tiled = false;
  bool optimal = false;   // of an image with optimal tiling, which may be in rows too
  bool streamed = false;  // a hint: what is written would leave the caches before it is read, so it may bypass them
  // Unless None, it is rows of sparse blocks, and not `tiled`. Its row and slice pitches are then the means over a
  // block.
  BlockShape blocks = BlockShape::None;
  uint8_t first_slice = 0;  // of its first block

  bool is_sparse() const { return blocks != BlockShape::None; }
  // The block that holds the texel, as a surface in rows.
  Surface block_at(uint32_t x, uint32_t y, uint32_t slice) const;
  std::byte* sparse_texel(uint32_t x, uint32_t y, uint32_t slice, uint32_t sample) const;

  std::byte* texel(uint32_t x, uint32_t y, uint32_t slice = 0, uint32_t sample = 0) const {
    if (is_sparse()) [[unlikely]]
      return sparse_texel(x, y, slice, sample);
    std::byte* plane = base + slice * slice_pitch + sample * sample_pitch;
    if (!tiled) return plane + size_t{y} * row_pitch + size_t{x} * texel_bytes;
    const size_t in_row = (x & ~3u) * 4 + (x & 2) * 2 + (x & 1) + (y & 2) * 4 + (y & 1) * 2;
    return plane + size_t{y / 4} * row_pitch + in_row * texel_bytes;
  }
};

}  // namespace scoria
