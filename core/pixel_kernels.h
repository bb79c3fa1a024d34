// The vector loops under fills, copies, resolves and blits, in one version for each instruction set.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/isa.h"

namespace scoria {

// Four 8-bit channels in a 32-bit texel, Unorm or sRGB.
struct Rgba8Layout {
  std::array<int, 4> shifts{};  // of R, G, B and A
  bool srgb = false;
};

// One row of a blit between Rgba8Layout formats. The arrays and `target` hold `count` rounded up to 16 elements.
struct Rgba8BlitRow {
  Rgba8Layout source_layout;
  Rgba8Layout target_layout;
  bool linear = false;  // if not, only `upper` and `left` are read
  const std::byte* upper = nullptr;
  const std::byte* lower = nullptr;
  float lower_weight = 0;
  const int32_t* left = nullptr;  // byte offsets from `upper` and `lower`
  const int32_t* right = nullptr;
  const float* right_weights = nullptr;
  std::byte* target = nullptr;
  size_t count = 0;
};

struct PixelKernels {
  // Repeats the 64 bytes of `pattern`.
  void (*fill)(std::byte* target, size_t bytes, const std::byte* pattern);
  // Between a row of blocks of 32-bit texels and four linear rows that lie `pitch` bytes apart.
  void (*untile_32)(const std::byte* blocks, std::byte* rows, size_t pitch, size_t block_count);
  void (*tile_32)(std::byte* blocks, const std::byte* rows, size_t pitch, size_t block_count);
  // Each byte becomes the mean of its samples, with halves rounded up. `samples` is a power of two.
  void (*average_bytes)(const std::byte* source, size_t sample_pitch, uint32_t samples, std::byte* target,
                        size_t bytes);
  // Copies sample zero while all samples are equal, and returns how many bytes that was: a multiple of 64.
  size_t (*copy_while_uniform)(const std::byte* source, size_t sample_pitch, uint32_t samples, std::byte* target,
                               size_t bytes);
  void (*blit_rgba8)(const Rgba8BlitRow& row);
};

const PixelKernels& pixel_kernels(Isa isa = active_isa());

}  // namespace scoria
