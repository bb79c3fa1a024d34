#include "rasterizer/coverage_rules.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/arena.h"
#include "rasterizer/rate_image.h"
#include "shader_jit/shader.h"

namespace scoria::raster {
namespace {

// Those whose bit of `enabled` is clear hold no pixel.
std::span<const PixelBounds> to_bounds(const VkRect2D* rectangles, size_t count, uint32_t enabled, Arena& arena) {
  auto* bounds = arena.allocate_array<PixelBounds>(count);
  for (size_t i = 0; i < count; ++i) bounds[i] = bounds_of(((enabled >> i) & 1) != 0 ? rectangles[i] : VkRect2D{});
  return {bounds, count};
}

void choose_outline(CoverageRules& rules, const DrawSetup& setup) {
  const RasterizationState& state = setup.rasterization;
  if (state.conservative == VK_CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT) {
    const float extra = state.extra_overestimation > 0 ? std::min(state.extra_overestimation, kMaxOverestimation) : 0;
    rules.outline_reach = kPixel / 2 + kSnappingError + static_cast<int32_t>(std::ceil(extra * kPixel));
  } else if (state.conservative == VK_CONSERVATIVE_RASTERIZATION_MODE_UNDERESTIMATE_EXT) {
    rules.outline_reach = kUnderestimateReach;
  } else if (setup.rasterized == Shape::Line && state.line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH) {
    rules.smooth = true;
    rules.outline_reach = kPixel / 2 - 1;  // a pixel that is only touched has no area in the line
  }
  rules.by_outline = rules.outline_reach != 0;
}

}  // namespace

void set_up_coverage_rules(DrawSetup& setup, jit::FragmentKey& key, const jit::ShaderInfo* shader,
                           const ViewportState& viewports, const MultisampleState& multisample, Arena& arena) {
  CoverageRules rules;
  choose_outline(rules, setup);
  const uint32_t all_samples = (1u << key.samples) - 1;
  if (shader != nullptr) {
    rules.marks_full_coverage = rules.by_outline && !rules.smooth && shader->reads_full_coverage;
    rules.representative = multisample.representative_test && shader->early_fragment_tests && !setup.has_late_tests;
    if (shader->post_depth_coverage && setup.sample_mask != all_samples) {
      rules.mask_after_tests = std::exchange(setup.sample_mask, all_samples);
    }
    key.marks_full_coverage = rules.marks_full_coverage ? 1 : 0;
    key.smooth_lines = rules.smooth ? 1 : 0;
  }
  if (const DiscardRectangles& discard = viewports.discard; discard.enable) {
    rules.keeps_rectangles = discard.inclusive && discard.count != 0;
    rules.rectangles = to_bounds(discard.rectangles, std::min(discard.count, kMaxDiscardRectangles), ~0u, arena);
  }
  if (viewports.exclusive_mask != 0) {
    rules.exclusive_scissors =
        to_bounds(viewports.exclusive_scissors, setup.viewports.size(), viewports.exclusive_mask, arena);
  }
  if (setup.rate_image != nullptr && setup.rate_image->removes_fragments()) rules.removing_image = setup.rate_image;
  if (rules.by_outline) setup.sample_reach = std::max(rules.outline_reach, 0) + 2;

  const bool off_centre = key.samples == 1 && setup.samples->reach != 0;
  if (rules.by_outline || rules.representative || rules.mask_after_tests != ~0u || !rules.rectangles.empty() ||
      !rules.exclusive_scissors.empty() || setup.stippled || off_centre || rules.removing_image != nullptr) {
    setup.rules = arena.make<CoverageRules>(rules);
  }
}

}  // namespace scoria::raster
