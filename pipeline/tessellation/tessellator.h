// The fixed-function tessellator: from a patch's levels to points of its domain and the primitives between them.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>
#include <memory>
#include <span>

#include "shader_jit/abi/tessellation.h"

namespace scoria::pipeline {

inline constexpr uint32_t kMaxTessellationLevel = 64;
// What one pattern can hold, padding included.
inline constexpr uint32_t kMaxPatternPoints = ((kMaxTessellationLevel + 1) * (kMaxTessellationLevel + 1) + 3) & ~3u;
inline constexpr uint32_t kMaxPatternIndices = kMaxTessellationLevel * kMaxTessellationLevel * 6;

// One subdivided patch. Coordinates are multiples of 2^-22, so 1 - u, 1 - v and 1 - u - v are exact.
struct TessellationPattern {
  uint32_t point_count = 0;  // 0: the patch is discarded
  // Padded to a multiple of 4 with copies of the last point, as an evaluation routine takes them.
  std::span<const float> u, v;
  std::span<const uint16_t> indices;  // a list of points, lines or triangles
};

struct PatternMemory {
  float u[kMaxPatternPoints];
  float v[kMaxPatternPoints];
  uint16_t indices[kMaxPatternIndices];
};

// One worker's tessellator. It allocates once, for its first patch.
class Tessellator {
 public:
  void set_mode(const jit::TessellationMode& mode, VkTessellationDomainOrigin origin);

  // `levels` is the four outer levels, then the two inner ones; any values are allowed. The pattern is valid until
  // the next call, and is not computed again while the levels round to the same values.
  const TessellationPattern& tessellate(const float* levels);

 private:
  using Levels = std::array<float, 6>;

  jit::TessellationMode mode_;
  bool reverse_winding_ = false;
  Levels levels_{};  // of `pattern_`, clamped; zeros while there is none
  std::unique_ptr<PatternMemory> memory_;
  TessellationPattern pattern_;
  TessellationPattern discarded_;
};

}  // namespace scoria::pipeline
