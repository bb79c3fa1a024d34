// The viewport transform and culling, 16 vertices or primitives at a time.
#pragma once

#include <cstdint>

#include "rasterizer/primitives.h"

namespace scoria::raster {

// Nearer to the eye than this, a vertex is clipped even with depth clipping off: 1 / w must stay finite.
inline constexpr float kMinW = 0x1p-100f;

// All arrays have room for a whole batch, and 16 more.
struct Projection {
  float (*clip_positions)[4];
  int32_t* outcodes;  // a bit for each plane that a vertex lies outside
  bool any_outside = false;
};

struct Survivors {
  static constexpr int32_t kNeedsClipping = 1 << 16;  // the other fields then mean nothing
  static constexpr int32_t kFrontFacing = 1 << 17;

  int32_t* primitives;  // the number in the low half, with those flags
  int32_t* tiles;       // a byte each, from the lowest: first column, first row, last column, last row
  uint32_t count = 0;
  uint32_t outside = 0;  // primitives that lay wholly outside one plane
};

// Replaces each position by a ScreenVertex for viewport 0, and keeps the original in `projection`.
void project_vertices(const Primitives& primitives, Projection& projection);

// Drops the primitives that are outside the view volume, face the culled way, or whose bounds hold no sample.
void cull_primitives(const Primitives& primitives, const Projection& projection, Survivors& survivors);

}  // namespace scoria::raster
