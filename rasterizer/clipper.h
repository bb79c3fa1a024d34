// The path of one primitive that needs more than culling: clipping, a polygon mode, or a viewport of its own.
#pragma once

#include <cstdint>

#include "rasterizer/bins.h"

namespace scoria::raster {

// Each plane can add a corner to a triangle: four sides, near, far, the eye, and the clip distances.
inline constexpr uint32_t kMaxPieces = 3 + 7 + jit::kMaxClipCullDistances;

struct ClipInput {
  const float* positions[3];  // in clip space
  const float* records[3];    // for the clip and cull distances
};

struct ClipResult {
  Piece pieces[kMaxPieces + 1];       // of the setup's rasterized shape
  uint8_t point_corners[kMaxPieces];  // for points: the corner of the whole that each one is
  uint32_t count = 0;                 // not counting the corners of an outline
  bool front_facing = true;
  bool outside = false;
};

// Where a vertex would land if nothing were clipped.
ScreenVertex project_unclipped(const float* position, const Viewport& viewport);

void clip_primitive(const DrawSetup& setup, const Viewport& viewport, const ClipInput& input, ClipResult& result);

}  // namespace scoria::raster
