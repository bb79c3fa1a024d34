// Works out what clipping and culling do to each primitive of a batch, and where it lies on the screen.
#pragma once

#include <span>
#include <vector>

#include "capture/rows.h"
#include "capture/tally.h"
#include "rasterizer/tap.h"

namespace scoria::capture {

// Adds to the counts of primitives, but for `no_coverage` and `rasterized`, which only the tiles can tell.
void take_census(const raster::DrawSetup& setup, uint32_t layers, std::span<const raster::TappedPrimitive> primitives,
                 Tally& tally, std::vector<ShapeRow>& shapes);

}  // namespace scoria::capture
