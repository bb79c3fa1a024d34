// The vector loops under fills, copies, resolves and blits, in one version for each instruction set.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/base/active_isa.h"
#include "core/format/format.h"

namespace scoria {

inline constexpr uint32_t kMaxResolveSamples = 16;

// Whether the kernels can convert the format. They read up to three bytes past a texel.
bool has_vector_codec(const FormatInfo& format);

// The two source rows of one target row.
struct BlitRow {
  const std::byte* upper = nullptr;
  const std::byte* lower = nullptr;
  float lower_weight = 0;
  std::byte* target = nullptr;
};

// A piece of a blit. The column arrays and each target row hold `width` rounded up to 16 elements.
// Without `linear`, only upper rows and left columns are read, and equal formats of up to 16 bytes need no codec.
struct BlitPiece {
  const FormatInfo& source_format;
  const FormatInfo& target_format;
  bool linear = false;
  const int32_t* left = nullptr;  // byte offsets into a source row
  const int32_t* right = nullptr;
  const float* right_weights = nullptr;
  size_t width = 0;
  std::span<const BlitRow> rows;
};

// The rows of a tile are too short for the CPU to find out what comes next. The address may lie past the image.
inline void prefetch_ahead(const std::byte* near, size_t distance) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(near) + distance));
}

struct PixelKernels {
  // Repeats the 64 bytes of `pattern`.
  void (*fill)(std::byte* target, size_t bytes, const std::byte* pattern);
  // Writes whole cache lines past the caches; end_streaming() must follow. `source` moves on by `step` for each line.
  void (*stream)(std::byte* target, size_t lines, const std::byte* source, size_t step);
  void (*end_streaming)();
  // Between a row of blocks of 32-bit texels and four linear rows that lie `pitch` bytes apart.
  void (*untile_32)(const std::byte* blocks, std::byte* rows, size_t pitch, size_t block_count);
  void (*tile_32)(std::byte* blocks, const std::byte* rows, size_t pitch, size_t block_count);
  // The same for 16-bit texels, and an even number of blocks.
  void (*untile_16)(const std::byte* blocks, std::byte* rows, size_t pitch, size_t block_count);
  void (*tile_16)(std::byte* blocks, const std::byte* rows, size_t pitch, size_t block_count);
  // Each byte becomes the mean of its samples, with halves rounded up. `samples` is a power of two.
  void (*average_bytes)(const std::byte* source, size_t sample_pitch, uint32_t samples, std::byte* target,
                        size_t bytes);
  // Copies sample zero while all samples are equal, and returns how many bytes that was: a multiple of 64.
  size_t (*copy_while_uniform)(const std::byte* source, size_t sample_pitch, uint32_t samples, std::byte* target,
                               size_t bytes);
  // Each texel becomes the mean of its samples' values, or stays as it is when they are all equal.
  void (*average_texels)(const FormatInfo& format, const std::byte* source, size_t sample_pitch, uint32_t samples,
                         std::byte* target, size_t count);
  void (*blit)(const BlitPiece& piece);
};

const PixelKernels& pixel_kernels(Isa isa = active_isa());

}  // namespace scoria
