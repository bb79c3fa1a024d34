// The 64 KiB blocks in which sparse resources are bound, and the shapes that they have in an image.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace scoria {

inline constexpr uint32_t kSparseBlockShift = 16;
inline constexpr uint32_t kSparseBlockBytes = 1u << kSparseBlockShift;

// A block holds its samples or slices one after another, each in rows.
enum class BlockShape : uint8_t { None, Flat, TwoSamples, FourSamples, EightSamples, Volume };

constexpr BlockShape block_shape_of(uint32_t samples, bool volume) {
  return volume ? BlockShape::Volume : static_cast<BlockShape>(std::bit_width(samples));
}

// The specification's standard sparse image block shapes. `texel_bytes` is a power of two, up to 16.
constexpr std::array<uint32_t, 3> block_extent(BlockShape shape, uint32_t texel_bytes) {
  const auto size = static_cast<uint32_t>(std::countr_zero(texel_bytes));
  if (shape == BlockShape::Volume) return {64u >> (size + 2) / 3, 32u >> size / 3, 32u >> (size + 1) / 3};
  const uint32_t samples = static_cast<uint32_t>(shape) - 1;
  return {256u >> (size / 2 + (samples + 1) / 2), 256u >> ((size + 1) / 2 + samples / 2), 1};
}

}  // namespace scoria
