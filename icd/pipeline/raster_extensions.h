// Converts the values of the rasterization extensions, which pipelines and commands both give, to the draw path's form.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "rasterizer/raster_state.h"
#include "rasterizer/rate_image.h"
#include "shader_jit/abi/fragment.h"

namespace scoria::icd {

inline raster::ShadingRateState shading_rate_of(VkExtent2D size, const VkFragmentShadingRateCombinerOpKHR* combiners) {
  return {(size.width > 1 ? jit::kWideRate : 0) | (size.height > 1 ? jit::kTallRate : 0), {combiners[0], combiners[1]}};
}

inline uint16_t stipple_factor_of(uint32_t factor) { return static_cast<uint16_t>(std::clamp(factor, 1u, 256u)); }

inline raster::Swizzle swizzle_of(const VkViewportSwizzleNV& swizzle) {
  const auto narrow = [](VkViewportCoordinateSwizzleNV coordinate) { return static_cast<uint8_t>(coordinate & 7); };
  return {narrow(swizzle.x), narrow(swizzle.y), narrow(swizzle.z), narrow(swizzle.w)};
}

// Samples that are not given lie at the pixel's centre. Out of line, so that its arithmetic cannot move out of a
// caller's FloatMode.
[[gnu::noinline]] inline raster::SampleLocations sample_locations_of(const VkSampleLocationsInfoEXT& info) {
  const auto snap = [](float at) { return static_cast<uint8_t>(at > 0 ? std::min(std::rint(at * 16), 15.0f) : 0); };
  raster::SampleLocations locations;
  for (uint32_t i = 0; i < locations.size(); ++i) {
    const VkSampleLocationEXT at =
        i < info.sampleLocationsCount ? info.pSampleLocations[i] : VkSampleLocationEXT{.5, .5};
    locations[i] = {snap(at.x), snap(at.y)};
  }
  return locations;
}

inline raster::Reduction reduction_of(VkCoverageReductionModeNV mode) {
  return mode == VK_COVERAGE_REDUCTION_MODE_TRUNCATE_NV ? raster::Reduction::Truncate : raster::Reduction::Merge;
}

// Clamped to [0, 1], where a NaN is 0.
inline std::array<float, 8> modulation_table_of(std::span<const float> factors) {
  std::array<float, 8> table{};
  for (size_t i = 0; i < std::min(factors.size(), table.size()); ++i)
    table[i] = factors[i] > 0 ? std::min(factors[i], 1.0f) : 0;
  return table;
}

inline raster::CoarseSampleOrders sample_orders_of(VkCoarseSampleOrderTypeNV type, uint32_t count,
                                                   const VkCoarseSampleOrderCustomNV* custom) {
  return {type, {custom, type == VK_COARSE_SAMPLE_ORDER_TYPE_CUSTOM_NV ? count : 0}};
}

}  // namespace scoria::icd
