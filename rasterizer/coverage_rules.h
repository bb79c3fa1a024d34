// State that changes which samples a primitive covers, and that most draws leave off. Only a draw that has such rules
// goes through the scanner that applies them.
#pragma once

#include <cstdint>
#include <span>

#include "rasterizer/draw_setup.h"

namespace scoria::raster {

// Snapping moves a vertex by less than this many sub-pixel units, so an estimate errs by them on the safe side.
inline constexpr int32_t kSnappingError = 1;
inline constexpr int32_t kUnderestimateReach = -kPixel / 2 - kSnappingError;

struct CoverageRules {
  // Pixels are covered whole: those whose centre is within `outline_reach` of the primitive along both axes. With a
  // negative reach, the square of that size round the centre must lie inside it.
  bool by_outline = false;
  int32_t outline_reach = 0;
  bool smooth = false;               // lines whose coverage goes into alpha
  bool marks_full_coverage = false;  // the shader reads FullyCoveredEXT
  bool representative = false;       // one block of a primitive stands for all that it has in the tile
  uint32_t mask_after_tests = ~0u;   // the sample mask, under PostDepthCoverage
  bool keeps_rectangles = false;     // the inside of `rectangles` is kept, and not discarded
  std::span<const PixelBounds> rectangles;
  std::span<const PixelBounds> exclusive_scissors;  // none, or one for each viewport
  const RateImage* removing_image = nullptr;        // one with a rate of no invocations
};

// Sets `setup.rules` if the draw needs any, and adapts the rest of `setup` and `key` to them. Both other parts of the
// setup must be filled.
void set_up_coverage_rules(DrawSetup& setup, jit::FragmentKey& key, const jit::ShaderInfo* shader,
                           const ViewportState& viewports, const MultisampleState& multisample, Arena& arena);

}  // namespace scoria::raster
