// The shading rate image, against the specification's rules for the size of fragments and the order of their samples.
#include "tests/rasterizer/extension_test.h"

namespace scoria::test {
namespace {

constexpr uint32_t kTexel = 16;
constexpr uint32_t kRates = 12;
constexpr uint32_t kWidth = 6 * kTexel;
constexpr uint32_t kHeight = 2 * kTexel;

struct Rate {
  uint32_t width, height, invocations;
};
// By VkShadingRatePaletteEntryNV.
constexpr Rate kBaseRates[kRates] = {{0, 0, 0}, {1, 1, 16}, {1, 1, 8}, {1, 1, 4}, {1, 1, 2}, {1, 1, 1},
                                     {2, 1, 1}, {1, 2, 1},  {2, 2, 1}, {4, 2, 1}, {2, 4, 1}, {4, 4, 1}};

const Vertices kCover = {{0, 0}, {0, 4 * kHeight}, {2 * kWidth, 0}};

kit::Shader rate_frag(const std::string& color) {
  return frag(R"(#extension GL_NV_shading_rate_image : require
    layout(location = 0) out vec4 color;
    void main() { color = )" +
              color + "; }");
}

class RateImage : public ExtensionTest {
 protected:
  RateImage()
      : ExtensionTest({VK_NV_SHADING_RATE_IMAGE_EXTENSION_NAME, VK_EXT_EXTENDED_DYNAMIC_STATE_3_EXTENSION_NAME},
                      &features) {
    // The palette is in reverse, so that an index is not its rate.
    std::vector<uint8_t> indices;
    for (uint32_t i = 0; i < kRates; ++i) {
      indices.push_back(static_cast<uint8_t>(kRates - 1 - i));
      entries_.push_back(static_cast<VkShadingRatePaletteEntryNV>(kRates - 1 - i));
    }
    palette_ = {kRates, entries_.data()};
    rates_ = image({.format = VK_FORMAT_R8_UINT,
                    .width = 6,
                    .height = 2,
                    .usage = VK_IMAGE_USAGE_SHADING_RATE_IMAGE_BIT_NV | VK_IMAGE_USAGE_TRANSFER_DST_BIT},
                   indices);
  }

  static Rate rate_at(uint32_t x, uint32_t y) { return kBaseRates[x / kTexel + y / kTexel * 6]; }

  kit::GraphicsDesc with_palette(kit::GraphicsDesc desc) const {
    return chained(std::move(desc),
                   VkPipelineViewportShadingRateImageStateCreateInfoNV{
                       VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_SHADING_RATE_IMAGE_STATE_CREATE_INFO_NV, nullptr, VK_TRUE, 1,
                       &palette_},
                   kViewports);
  }

  void paint_with_image(const kit::Pass& pass, const kit::GraphicsDesc& desc, const Vertices& vertices,
                        const kit::Recorder& set_state = {}) {
    paint_after(pass, desc, vertices, [&](kit::Commands& commands) {
      KIT_PROC(device(), vkCmdBindShadingRateImageNV)(commands, rates_.view, VK_IMAGE_LAYOUT_GENERAL);
      if (set_state) set_state(commands);
    });
  }

  static inline VkPhysicalDeviceExtendedDynamicState3FeaturesEXT dynamic_features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT};
  static inline VkPhysicalDeviceShadingRateImageFeaturesNV features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADING_RATE_IMAGE_FEATURES_NV, &dynamic_features};
  std::vector<VkShadingRatePaletteEntryNV> entries_;
  VkShadingRatePaletteNV palette_{};
  kit::Image rates_;
};

TEST_F(RateImage, EachTexelSetsTheSizeOfItsFragmentsWhetherTheStateIsStaticOrDynamic) {
  const kit::Pass pass = float_pass(kWidth, kHeight);
  const Vertices triangle = {{1.25F, -3}, {-9, 39.5F}, {190, 20.75F}};
  const kit::Shader shader = rate_frag(R"(
    vec2(dFdx(gl_FragCoord.x), dFdy(gl_FragCoord.y)) == gl_FragmentSizeNV ? vec4(gl_FragCoord.xy, gl_FragmentSizeNV)
                                                                          : vec4(-1))");
  kit::Pixels<Float4> expected = blank_samples(pass.shape());
  for_each_covered(triangle, pass.shape(), [&](uint32_t x, uint32_t y, uint32_t) {
    const auto [width, height, invocations] = rate_at(x, y);
    if (invocations == 0) return;
    const auto centre = [](uint32_t pixel, uint32_t side) {
      return to_float(pixel - pixel % side) + to_float(side) / 2;
    };
    expected(x, y) = {centre(x, width), centre(y, height), to_float(width), to_float(height)};
  });
  paint_with_image(pass, with_palette({.shaders = {shader}, .blends = {kit::kAdditive}}), triangle);
  EXPECT_TRUE(same_samples(read_samples(pass.color()), expected));

  const kit::GraphicsDesc dynamic = {
      .shaders = {shader},
      .dynamic = {VK_DYNAMIC_STATE_SHADING_RATE_IMAGE_ENABLE_NV, VK_DYNAMIC_STATE_VIEWPORT_SHADING_RATE_PALETTE_NV}};
  paint_with_image(pass, dynamic, triangle, [&](kit::Commands& commands) {
    KIT_PROC(device(), vkCmdSetShadingRateImageEnableNV)(commands, VK_TRUE);
    KIT_PROC(device(), vkCmdSetViewportShadingRatePaletteNV)(commands, 0, 1, &palette_);
  });
  EXPECT_TRUE(same_samples(read_samples(pass.color()), expected));
}

TEST_F(RateImage, WithFourSamplesPixelsAreShadedInGroupsAndFragmentsKeepToSixteenSamples) {
  const kit::Pass pass = float_pass(kWidth, kHeight, VK_SAMPLE_COUNT_4_BIT);
  const kit::Shader shader = rate_frag(
      "vec4(gl_FragmentSizeNV.x * gl_FragmentSizeNV.y, gl_InvocationsPerPixelNV, bitCount(gl_SampleMaskIn[0]), 1)");
  paint_with_image(pass, with_palette({.shaders = {shader}, .blends = {kit::kAdditive}}), kCover);
  EXPECT_TRUE(shows(pass, [](uint32_t x, uint32_t y, uint32_t) {
    const Rate rate = rate_at(x, y);
    if (rate.invocations == 0) return kBlank;
    const float pixels = to_float(std::min(rate.width * rate.height, 4U));
    const float invocations = to_float(std::min(rate.invocations, 4U));
    return Float4{pixels, invocations, 4 * pixels / invocations, 1};
  }));
}

// The shader keeps the first three samples of each fragment, in the order that is set.
TEST_F(RateImage, TheSampleOrderGivesEachBitOfTheMaskItsPlace) {
  std::ranges::fill(entries_, VK_SHADING_RATE_PALETTE_ENTRY_1_INVOCATION_PER_2X1_PIXELS_NV);
  const kit::Pass pass = float_pass(kWidth, kHeight, VK_SAMPLE_COUNT_4_BIT);
  std::vector<VkCoarseSampleLocationNV> backwards;
  for (uint32_t i = 8; i-- > 0;) backwards.push_back({i / 4, 0, i % 4});
  const VkCoarseSampleOrderCustomNV custom = {entries_[0], 4, 8, backwards.data()};
  const kit::GraphicsDesc desc = with_palette({.shaders = {rate_frag("vec4(1); gl_SampleMask[0] = 7")},
                                               .dynamic = {VK_DYNAMIC_STATE_VIEWPORT_COARSE_SAMPLE_ORDER_NV}});
  for (const auto order : {VK_COARSE_SAMPLE_ORDER_TYPE_PIXEL_MAJOR_NV, VK_COARSE_SAMPLE_ORDER_TYPE_SAMPLE_MAJOR_NV,
                           VK_COARSE_SAMPLE_ORDER_TYPE_CUSTOM_NV}) {
    const bool is_custom = order == VK_COARSE_SAMPLE_ORDER_TYPE_CUSTOM_NV;
    paint_with_image(pass, desc, kCover, [&](kit::Commands& commands) {
      KIT_PROC(device(), vkCmdSetCoarseSampleOrderNV)(commands, order, is_custom ? 1 : 0, &custom);
    });
    EXPECT_TRUE(shows(pass, [&](uint32_t x, uint32_t, uint32_t sample) {
      if (order == VK_COARSE_SAMPLE_ORDER_TYPE_SAMPLE_MAJOR_NV) return white_if(sample * 2 + x % 2 < 3);
      return white_if(is_custom ? x % 2 * 4 + sample > 4 : x % 2 * 4 + sample < 3);
    })) << order;
  }
}

}  // namespace
}  // namespace scoria::test
