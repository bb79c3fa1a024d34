// Shaded vertices and the primitives made of them: what every last pre-rasterization stage hands to the rasterizer.
#pragma once

#include <cstdint>

#include "rasterizer/draw_setup.h"

namespace scoria::raster {

// These bound one batch, so that 16 bits number its vertices and its pieces.
inline constexpr uint32_t kMaxBatchPrimitives = 2048;
inline constexpr uint32_t kMaxBatchVertices = 8192;

struct Primitives {
  const DrawSetup* setup = nullptr;
  jit::Resources resources;
  uint32_t view_index = 0;
  float* vertices = nullptr;  // from Binner::allocate_records(); positions are overwritten
  uint32_t vertex_count = 0;
  uint32_t count = 0;
  // For each corner that the shape has, each primitive's vertex. The provoking vertex is the first or the last corner.
  // The arrays have room for `count` rounded up to 16, and the binner fills that padding.
  uint16_t* corners[3] = {};
  const uint32_t* primitive_ids = nullptr;
  const float* primitive_records = nullptr;  // from allocate_records(), if the setup has primitive words
};

}  // namespace scoria::raster
