// The dynamic state of the rasterization extensions.
#include "core/cpu/float_mode.h"
#include "icd/base/entry.h"
#include "icd/pipeline/raster_extensions.h"
#include "icd/recording/executor.h"
#include "icd/resource/image_view.h"

namespace scoria::icd {
namespace {

// `change` takes the viewport state, an index below kLimit, and its item.
template <uint32_t kLimit = raster::kMaxViewports, typename T, typename Change>
void record_each(VkCommandBuffer commands, uint32_t first, uint32_t count, const T* items, Change change) {
  const std::span copy = from_handle(commands)->copy(items, std::min(count, kLimit - std::min(first, kLimit)));
  record_state<pipeline::dirty::kViewport>(commands, [=](DrawState& state) {
    for (uint32_t i = 0; i < copy.size(); ++i) change(state.viewport, first + i, copy[i]);
  });
}

}  // namespace

void entry::CmdSetLineStipple(VkCommandBuffer commands, uint32_t factor, uint16_t pattern) {
  record_state(commands, [=](DrawState& state) {
    state.rasterization.stipple.factor = stipple_factor_of(factor);
    state.rasterization.stipple.pattern = pattern;
  });
}

void entry::CmdSetLineStippleEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.rasterization.stipple.enable = enable != VK_FALSE; });
}

void entry::CmdSetConservativeRasterizationModeEXT(VkCommandBuffer commands, VkConservativeRasterizationModeEXT mode) {
  record_state(commands, [=](DrawState& state) { state.rasterization.conservative = mode; });
}

void entry::CmdSetExtraPrimitiveOverestimationSizeEXT(VkCommandBuffer commands, float size) {
  record_state(commands, [=](DrawState& state) { state.rasterization.extra_overestimation = size; });
}

void entry::CmdSetFragmentShadingRateKHR(VkCommandBuffer commands, const VkExtent2D* size,
                                         const VkFragmentShadingRateCombinerOpKHR combiners[2]) {
  record_state(commands, [rate = shading_rate_of(*size, combiners)](DrawState& state) {
    state.rasterization.shading_rate = rate;
  });
}

void entry::CmdSetSampleLocationsEXT(VkCommandBuffer commands, const VkSampleLocationsInfoEXT* info) {
  const FloatMode mode;
  record_state(commands,
               [locations = sample_locations_of(*info)](DrawState& state) { state.multisample.locations = locations; });
}

void entry::CmdSetSampleLocationsEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.multisample.custom_locations = enable != VK_FALSE; });
}

void entry::CmdSetCoverageToColorEnableNV(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.multisample.coverage_to_color = enable != VK_FALSE; });
}

void entry::CmdSetCoverageToColorLocationNV(VkCommandBuffer commands, uint32_t location) {
  record_state(commands, [=](DrawState& state) { state.multisample.coverage_location = location; });
}

void entry::CmdSetCoverageModulationModeNV(VkCommandBuffer commands, VkCoverageModulationModeNV mode) {
  record_state(commands, [=](DrawState& state) { state.multisample.mixed.modulation = mode; });
}

void entry::CmdSetCoverageModulationTableEnableNV(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.multisample.mixed.uses_table = enable != VK_FALSE; });
}

void entry::CmdSetCoverageModulationTableNV(VkCommandBuffer commands, uint32_t count, const float* factors) {
  record_state(commands, [table = modulation_table_of({factors, factors ? count : 0})](DrawState& state) {
    state.multisample.mixed.table = table;
  });
}

void entry::CmdSetCoverageReductionModeNV(VkCommandBuffer commands, VkCoverageReductionModeNV mode) {
  record_state(commands, [=](DrawState& state) { state.multisample.mixed.reduction = reduction_of(mode); });
}

void entry::CmdSetShadingRateImageEnableNV(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.viewport.rate_image.enable = enable != VK_FALSE; });
}

void entry::CmdBindShadingRateImageNV(VkCommandBuffer commands, VkImageView view, VkImageLayout) {
  const Surface* image =
      view ? from_handle(commands)->arena().make<Surface>(from_handle(view)->surface(VK_IMAGE_ASPECT_COLOR_BIT))
           : nullptr;
  record(commands, [image](Executor& executor) { executor.bind_rate_image(image); });
}

void entry::CmdSetViewportShadingRatePaletteNV(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                               const VkShadingRatePaletteNV* given) {
  std::array<raster::RatePalette, raster::kMaxViewports> palettes{};
  count = std::min(count, raster::kMaxViewports);
  std::transform(given, given + count, palettes.begin(), raster::make_palette);
  record_each(commands, first, count, palettes.data(),
              [](auto& state, uint32_t i, raster::RatePalette palette) { state.rate_image.palettes[i] = palette; });
}

void entry::CmdSetCoarseSampleOrderNV(VkCommandBuffer commands, VkCoarseSampleOrderTypeNV type, uint32_t count,
                                      const VkCoarseSampleOrderCustomNV* custom) {
  const auto* orders =
      from_handle(commands)->arena().make<raster::CoarseSampleOrders>(sample_orders_of(type, count, custom));
  record_state(commands, [=](DrawState& state) { state.viewport.rate_image.orders = orders; });
}

void entry::CmdSetRepresentativeFragmentTestEnableNV(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.multisample.representative_test = enable != VK_FALSE; });
}

void entry::CmdSetDiscardRectangleEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                      const VkRect2D* rectangles) {
  record_each<raster::kMaxDiscardRectangles>(
      commands, first, count, rectangles,
      [](auto& state, uint32_t i, const VkRect2D& rectangle) { state.discard.rectangles[i] = rectangle; });
}

void entry::CmdSetDiscardRectangleEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.viewport.discard.enable = enable != VK_FALSE; });
}

void entry::CmdSetDiscardRectangleModeEXT(VkCommandBuffer commands, VkDiscardRectangleModeEXT mode) {
  record_state(commands, [=](DrawState& state) {
    state.viewport.discard.inclusive = mode == VK_DISCARD_RECTANGLE_MODE_INCLUSIVE_EXT;
  });
}

void entry::CmdSetExclusiveScissorNV(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                     const VkRect2D* scissors) {
  record_each(commands, first, count, scissors,
              [](auto& state, uint32_t i, const VkRect2D& scissor) { state.exclusive_scissors[i] = scissor; });
}

void entry::CmdSetExclusiveScissorEnableNV(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                           const VkBool32* enables) {
  record_each(commands, first, count, enables, [](auto& state, uint32_t i, VkBool32 enable) {
    state.exclusive_mask = (state.exclusive_mask & ~(1u << i)) | (enable ? 1u << i : 0);
  });
}

void entry::CmdSetViewportSwizzleNV(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                    const VkViewportSwizzleNV* swizzles) {
  record_each(commands, first, count, swizzles, [](auto& state, uint32_t i, const VkViewportSwizzleNV& swizzle) {
    state.swizzles[i] = swizzle_of(swizzle);
    state.swizzle_mask |= 1u << i;
  });
}

void entry::CmdSetViewportWScalingNV(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                     const VkViewportWScalingNV* scalings) {
  record_each(commands, first, count, scalings,
              [](auto& state, uint32_t i, const VkViewportWScalingNV& factors) { state.w_scalings[i] = factors; });
}

void entry::CmdSetViewportWScalingEnableNV(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.viewport.scales_w = enable != VK_FALSE; });
}

}  // namespace scoria::icd
