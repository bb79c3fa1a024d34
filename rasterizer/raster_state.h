// Fixed-function state from the viewport transform to the depth and stencil tests, in the specification's terms.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>

namespace scoria {
struct Surface;
}

namespace scoria::raster {

inline constexpr uint32_t kMaxViewports = 16;
inline constexpr uint32_t kMaxFramebufferSize = 16384;
inline constexpr uint32_t kSubPixelBits = 8;
inline constexpr float kMaxPointSize = 1024;  // sizes and widths start at 1, in steps of 1/128
inline constexpr float kMaxLineWidth = 255;
inline constexpr float kMaxOverestimation = 0.75f;  // more would reach past the pixel that binning allows for
inline constexpr uint32_t kMaxDiscardRectangles = 8;

using Swizzle = std::array<uint8_t, 4>;                         // VkViewportCoordinateSwizzleNV
using SampleLocations = std::array<std::array<uint8_t, 2>, 8>;  // in sixteenths of a pixel

struct DiscardRectangles {
  bool enable = false;
  bool inclusive = true;
  uint32_t count = kMaxDiscardRectangles;
  VkRect2D rectangles[kMaxDiscardRectangles] = {};
};

struct CoarseSampleOrders;

// A VkShadingRatePaletteEntryNV in each four bits.
using RatePalette = uint64_t;
inline constexpr uint32_t kRatePaletteSize = 16;

struct RateImageState {
  bool enable = false;
  const Surface* image = nullptr;              // null: all zeros
  const CoarseSampleOrders* orders = nullptr;  // null: pixel by pixel
  RatePalette palettes[kMaxViewports] = {};
};

struct ViewportState {
  uint32_t count = 1;
  VkViewport viewports[kMaxViewports] = {};
  VkRect2D scissors[kMaxViewports] = {};
  uint32_t exclusive_mask = 0;  // a bit for each viewport that has an exclusive scissor
  uint32_t swizzle_mask = 0;
  bool scales_w = false;
  DiscardRectangles discard;
  VkRect2D exclusive_scissors[kMaxViewports] = {};
  Swizzle swizzles[kMaxViewports] = {};
  VkViewportWScalingNV w_scalings[kMaxViewports] = {};
  RateImageState rate_image;
};

struct LineStipple {
  bool enable = false;
  uint16_t factor = 1;
  uint16_t pattern = 0xffff;
};

struct ShadingRateState {
  uint32_t rate = 0;  // jit::kWideRate and jit::kTallRate
  VkFragmentShadingRateCombinerOpKHR combiners[2] = {};
};

struct DepthBias {
  bool enable = false;
  bool exact = false;
  VkDepthBiasRepresentationEXT representation = VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT;
  float constant = 0;
  float clamp = 0;
  float slope = 0;
};

struct RasterizationState {
  bool discard = false;
  bool depth_clamp = false;
  bool own_depth_clamp_range = false;  // depth_clamp_range stands in for each viewport's
  bool unrestricted_depth = false;     // floating-point depth is not clamped to [0, 1]
  bool depth_clip = true;              // without VK_EXT_depth_clip_enable: the opposite of depth_clamp
  bool negative_one_to_one = false;
  bool provoking_last = false;
  VkPolygonMode polygon_mode = VK_POLYGON_MODE_FILL;
  VkCullModeFlags cull_mode = VK_CULL_MODE_NONE;
  VkFrontFace front_face = VK_FRONT_FACE_COUNTER_CLOCKWISE;
  DepthBias depth_bias;
  VkDepthClampRangeEXT depth_clamp_range = {0, 1};
  float line_width = 1;
  VkLineRasterizationMode line_mode = VK_LINE_RASTERIZATION_MODE_DEFAULT;  // default is rectangular
  LineStipple stipple;
  VkConservativeRasterizationModeEXT conservative = VK_CONSERVATIVE_RASTERIZATION_MODE_DISABLED_EXT;
  float extra_overestimation = 0;
  ShadingRateState shading_rate;
  uint32_t stream = 0;
};

// What becomes of the coverage for a colour attachment that has fewer samples.
enum class Reduction : uint8_t { Unstated, Merge, Truncate };

struct MixedSamples {
  Reduction by_default = Reduction::Unstated;  // from the device's extensions; without one, samples are never mixed
  Reduction reduction = Reduction::Unstated;
  bool uses_table = false;
  VkCoverageModulationModeNV modulation = VK_COVERAGE_MODULATION_MODE_NONE_NV;
  std::array<float, 8> table{};
};

struct MultisampleState {
  uint32_t samples = 1;  // 1, 2, 4 or 8
  uint32_t sample_mask = ~0u;
  bool sample_shading = false;
  float min_sample_shading = 0;
  bool alpha_to_coverage = false;
  bool alpha_to_one = false;
  bool custom_locations = false;
  bool representative_test = false;
  bool coverage_to_color = false;
  uint32_t coverage_location = 0;
  SampleLocations locations{};
  MixedSamples mixed;
};

struct DepthStencilState {
  bool depth_test = false;
  bool depth_write = false;
  bool depth_bounds_test = false;
  bool stencil_test = false;
  bool feedback_loop = false;  // the fragment shader may sample the attachment that the draw writes
  VkCompareOp depth_compare = VK_COMPARE_OP_NEVER;
  float min_depth_bounds = 0;
  float max_depth_bounds = 1;
  VkStencilOpState front{};
  VkStencilOpState back{};
};

}  // namespace scoria::raster
