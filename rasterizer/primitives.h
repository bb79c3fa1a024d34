// Shaded vertices and the primitives made of them: what every last pre-rasterization stage hands to the rasterizer.
#pragma once

#include <cstdint>

#include "rasterizer/draw_setup.h"

namespace scoria::raster {

// These bound one batch, so that a BinEntry can number its parts.
inline constexpr uint32_t kMaxBatchPrimitives = 8192;
inline constexpr uint32_t kMaxBatchVertices = 8192;

struct Primitives {
  const DrawSetup* setup = nullptr;
  jit::Resources resources;
  uint32_t view_index = 0;
  float* vertices = nullptr;  // the last result of Binner::allocate_records(); positions are overwritten
  uint32_t vertex_count = 0;
  uint32_t count = 0;
  // The vertices of each primitive, of which the first or the last provokes. There is room for `count` primitives
  // rounded up to 16, and the binner fills that padding.
  uint16_t* indices = nullptr;
  const uint32_t* primitive_ids = nullptr;
  const float* primitive_records = nullptr;  // if the setup has primitive words
  const uint8_t* continues = nullptr;        // optional, for stippled lines: which follow the one before in a strip
};

}  // namespace scoria::raster
