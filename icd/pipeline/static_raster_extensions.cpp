// The parts of StaticState that the rasterization extensions add.
#include <algorithm>

#include "icd/base/chain.h"
#include "icd/pipeline/raster_extensions.h"
#include "icd/pipeline/static_state.h"

namespace scoria::icd {
namespace {

// A structure that is left out of its chain means the same as one of zeros.
template <typename T>
T chained_or_zero(const void* next) {
  const T* found = find_in_chain<T>(next);
  return found ? *found : T{};
}

}  // namespace

void StaticState::add_coverage_modes(const void* next) {
  const raster::RasterizationState& field = fields_.rasterization;
  const auto line = chained_or_zero<VkPipelineRasterizationLineStateCreateInfo>(next);
  set(VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT, field.line_mode, line.lineRasterizationMode);
  set(VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT, field.stipple.enable, line.stippledLineEnable);
  set(VK_DYNAMIC_STATE_LINE_STIPPLE, field.stipple.factor, stipple_factor_of(line.lineStippleFactor));
  set(VK_DYNAMIC_STATE_LINE_STIPPLE, field.stipple.pattern, line.lineStipplePattern);

  const auto conservative = chained_or_zero<VkPipelineRasterizationConservativeStateCreateInfoEXT>(next);
  set(VK_DYNAMIC_STATE_CONSERVATIVE_RASTERIZATION_MODE_EXT, field.conservative,
      conservative.conservativeRasterizationMode);
  set(VK_DYNAMIC_STATE_EXTRA_PRIMITIVE_OVERESTIMATION_SIZE_EXT, field.extra_overestimation,
      conservative.extraPrimitiveOverestimationSize);
}

void StaticState::add_shading_rate() {
  const auto state = chained_or_zero<VkPipelineFragmentShadingRateStateCreateInfoKHR>(info_.pNext);
  set(VK_DYNAMIC_STATE_FRAGMENT_SHADING_RATE_KHR, fields_.rasterization.shading_rate,
      shading_rate_of(state.fragmentSize, state.combinerOps));
}

void StaticState::add_discard_rectangles() {
  const raster::DiscardRectangles& field = fields_.viewport.discard;
  const auto state = chained_or_zero<VkPipelineDiscardRectangleStateCreateInfoEXT>(info_.pNext);
  const uint32_t count = std::min(state.discardRectangleCount, raster::kMaxDiscardRectangles);
  set(VK_DYNAMIC_STATE_DISCARD_RECTANGLE_ENABLE_EXT, field.enable, count != 0);
  set(VK_DYNAMIC_STATE_DISCARD_RECTANGLE_MODE_EXT, field.inclusive,
      state.discardRectangleMode == VK_DISCARD_RECTANGLE_MODE_INCLUSIVE_EXT);
  const bool dynamic = is_dynamic(VK_DYNAMIC_STATE_DISCARD_RECTANGLE_EXT);
  patch_.set(field.count, count == 0 && dynamic ? raster::kMaxDiscardRectangles : count);
  for (uint32_t i = 0; i < count && !dynamic; ++i) patch_.set(field.rectangles[i], state.pDiscardRectangles[i]);
}

void StaticState::add_viewport_extensions(const void* next) {
  const raster::ViewportState& field = fields_.viewport;
  const auto for_each = [&](VkDynamicState state, uint32_t count, const auto* items, const auto& add) {
    if (is_dynamic(state) || !items) return;
    for (uint32_t i = 0; i < std::min(count, raster::kMaxViewports); ++i) add(i, items[i]);
  };

  const auto exclusive = chained_or_zero<VkPipelineViewportExclusiveScissorStateCreateInfoNV>(next);
  set(VK_DYNAMIC_STATE_EXCLUSIVE_SCISSOR_ENABLE_NV, field.exclusive_mask,
      (1u << std::min(exclusive.exclusiveScissorCount, raster::kMaxViewports)) - 1);
  for_each(VK_DYNAMIC_STATE_EXCLUSIVE_SCISSOR_NV, exclusive.exclusiveScissorCount, exclusive.pExclusiveScissors,
           [&](uint32_t i, const VkRect2D& scissor) { patch_.set(field.exclusive_scissors[i], scissor); });

  const auto swizzles = chained_or_zero<VkPipelineViewportSwizzleStateCreateInfoNV>(next);
  set(VK_DYNAMIC_STATE_VIEWPORT_SWIZZLE_NV, field.swizzle_mask,
      (1u << std::min(swizzles.viewportCount, raster::kMaxViewports)) - 1);
  for_each(VK_DYNAMIC_STATE_VIEWPORT_SWIZZLE_NV, swizzles.viewportCount, swizzles.pViewportSwizzles,
           [&](uint32_t i, const VkViewportSwizzleNV& swizzle) { patch_.set(field.swizzles[i], swizzle_of(swizzle)); });

  const auto scaling = chained_or_zero<VkPipelineViewportWScalingStateCreateInfoNV>(next);
  set(VK_DYNAMIC_STATE_VIEWPORT_W_SCALING_ENABLE_NV, field.scales_w, scaling.viewportWScalingEnable);
  if (!scaling.viewportWScalingEnable && !is_dynamic(VK_DYNAMIC_STATE_VIEWPORT_W_SCALING_ENABLE_NV)) return;
  for_each(VK_DYNAMIC_STATE_VIEWPORT_W_SCALING_NV, scaling.viewportCount, scaling.pViewportWScalings,
           [&](uint32_t i, const VkViewportWScalingNV& factors) { patch_.set(field.w_scalings[i], factors); });
}

std::shared_ptr<const raster::CoarseSampleOrders> StaticState::add_rate_image() {
  const raster::RateImageState& field = fields_.viewport.rate_image;
  const void* next = info_.pViewportState ? info_.pViewportState->pNext : nullptr;
  const auto state = chained_or_zero<VkPipelineViewportShadingRateImageStateCreateInfoNV>(next);
  set(VK_DYNAMIC_STATE_SHADING_RATE_IMAGE_ENABLE_NV, field.enable, state.shadingRateImageEnable);
  if (!state.shadingRateImageEnable && !is_dynamic(VK_DYNAMIC_STATE_SHADING_RATE_IMAGE_ENABLE_NV)) return nullptr;
  if (!is_dynamic(VK_DYNAMIC_STATE_VIEWPORT_SHADING_RATE_PALETTE_NV) && state.pShadingRatePalettes) {
    for (uint32_t i = 0; i < std::min(state.viewportCount, raster::kMaxViewports); ++i) {
      patch_.set(field.palettes[i], raster::make_palette(state.pShadingRatePalettes[i]));
    }
  }
  if (is_dynamic(VK_DYNAMIC_STATE_VIEWPORT_COARSE_SAMPLE_ORDER_NV)) return nullptr;
  const auto order = chained_or_zero<VkPipelineViewportCoarseSampleOrderStateCreateInfoNV>(next);
  auto orders = std::make_shared<const raster::CoarseSampleOrders>(
      sample_orders_of(order.sampleOrderType, order.customSampleOrderCount, order.pCustomSampleOrders));
  patch_.set(field.orders, orders.get());
  return orders;
}

void StaticState::add_representative_test() {
  const auto state = chained_or_zero<VkPipelineRepresentativeFragmentTestStateCreateInfoNV>(info_.pNext);
  set(VK_DYNAMIC_STATE_REPRESENTATIVE_FRAGMENT_TEST_ENABLE_NV, fields_.multisample.representative_test,
      state.representativeFragmentTestEnable);
}

void StaticState::add_multisample_extensions(const void* next) {
  const raster::MultisampleState& field = fields_.multisample;
  const auto locations = chained_or_zero<VkPipelineSampleLocationsStateCreateInfoEXT>(next);
  set(VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_ENABLE_EXT, field.custom_locations, locations.sampleLocationsEnable);
  const bool may_be_used = locations.sampleLocationsEnable || is_dynamic(VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_ENABLE_EXT);
  if (may_be_used && !is_dynamic(VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT)) {
    patch_.set(field.locations, sample_locations_of(locations.sampleLocationsInfo));
  }

  const auto coverage = chained_or_zero<VkPipelineCoverageToColorStateCreateInfoNV>(next);
  set(VK_DYNAMIC_STATE_COVERAGE_TO_COLOR_ENABLE_NV, field.coverage_to_color, coverage.coverageToColorEnable);
  set(VK_DYNAMIC_STATE_COVERAGE_TO_COLOR_LOCATION_NV, field.coverage_location, coverage.coverageToColorLocation);

  const auto* reduction = find_in_chain<VkPipelineCoverageReductionStateCreateInfoNV>(next);
  set(VK_DYNAMIC_STATE_COVERAGE_REDUCTION_MODE_NV, field.mixed.reduction,
      reduction ? reduction_of(reduction->coverageReductionMode) : raster::Reduction::Unstated);
  const auto modulation = chained_or_zero<VkPipelineCoverageModulationStateCreateInfoNV>(next);
  set(VK_DYNAMIC_STATE_COVERAGE_MODULATION_MODE_NV, field.mixed.modulation, modulation.coverageModulationMode);
  set(VK_DYNAMIC_STATE_COVERAGE_MODULATION_TABLE_ENABLE_NV, field.mixed.uses_table,
      modulation.coverageModulationTableEnable);
  const bool has_table =
      modulation.coverageModulationTableEnable || is_dynamic(VK_DYNAMIC_STATE_COVERAGE_MODULATION_TABLE_ENABLE_NV);
  if (has_table && modulation.pCoverageModulationTable && !is_dynamic(VK_DYNAMIC_STATE_COVERAGE_MODULATION_TABLE_NV)) {
    patch_.set(field.mixed.table,
               modulation_table_of({modulation.pCoverageModulationTable, modulation.coverageModulationTableCount}));
  }
}

}  // namespace scoria::icd
