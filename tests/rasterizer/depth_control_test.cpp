// The extensions that change the unit of depth bias, the range of the depth clamp, and the range of depth itself.
#include <utility>

#include "tests/support/painting.h"

namespace scoria::test {
namespace {

constexpr auto kOfFormat = VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT;
constexpr auto kAsUnorm = VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORCE_UNORM_EXT;
constexpr auto kAsFloat = VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT;

class DepthControl : public PaintTest {
 protected:
  void open_with(std::vector<const char*> extensions) {
    extensions.insert(extensions.end(),
                      {VK_EXT_DEPTH_BIAS_CONTROL_EXTENSION_NAME, VK_EXT_DEPTH_CLAMP_CONTROL_EXTENSION_NAME,
                       VK_KHR_DEPTH_CLAMP_ZERO_ONE_EXTENSION_NAME});
    open({.extensions = extensions, .more_features = &bias_});
  }

  // The depth that a rectangle at `z` leaves. `set_state` comes before the draw.
  double depth_after(VkFormat format, kit::GraphicsDesc desc, float z, const kit::Recorder& set_state = {}) {
    const kit::Pass pass = float_pass(8, 8, VK_SAMPLE_COUNT_1_BIT, format);
    desc.depth_compare = VK_COMPARE_OP_ALWAYS;
    render(pass, [&](kit::Commands& commands) {
      if (set_state) set_state(commands);
      paint(commands, pass, desc, rectangle({0, 0, 8, 8}, kWhite, z));
    });
    if (format == VK_FORMAT_D16_UNORM) return read<uint16_t>(pass.depth.image)(3, 3) / 65535.0;
    if (format == VK_FORMAT_D32_SFLOAT) return read<float>(pass.depth.image)(3, 3);
    return (read<uint32_t>(pass.depth.image)(3, 3) & 0xffffff) / 16777215.0;
  }

  static kit::GraphicsDesc writing_depth(const std::string& depth) {
    return {.shaders = {
                frag("layout(location = 0) out vec4 o; void main() { o = vec4(1); gl_FragDepth = " + depth + "; }")}};
  }

 private:
  VkPhysicalDeviceDepthClampZeroOneFeaturesKHR zero_one_{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_CLAMP_ZERO_ONE_FEATURES_KHR};
  VkPhysicalDeviceDepthClampControlFeaturesEXT clamp_{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_CLAMP_CONTROL_FEATURES_EXT, .pNext = &zero_one_};
  VkPhysicalDeviceDepthBiasControlFeaturesEXT bias_{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_BIAS_CONTROL_FEATURES_EXT, .pNext = &clamp_};
};

TEST_F(DepthControl, AnExactBiasCountsInTheUnitOfItsRepresentation) {
  open_with({});
  struct Case {
    VkFormat format;
    VkDepthBiasRepresentationEXT representation;
    double unit;
  };
  // A float in [1/16, 1/8) has the exponent -4.
  constexpr float kDepth = 0.09375f;
  for (const Case& c :
       {Case{VK_FORMAT_D16_UNORM, kOfFormat, 0x1p-16}, Case{VK_FORMAT_X8_D24_UNORM_PACK32, kOfFormat, 0x1p-24},
        Case{VK_FORMAT_D32_SFLOAT, kOfFormat, 0x1p-27}, Case{VK_FORMAT_D32_SFLOAT, kAsUnorm, 0x1p-24},
        Case{VK_FORMAT_D16_UNORM, kAsFloat, 1}, Case{VK_FORMAT_D32_SFLOAT, kAsFloat, 1}}) {
    const auto factor = static_cast<float>(0.75 / c.unit);
    const double tolerance = c.format == VK_FORMAT_D16_UNORM ? 0.5 / 65535 : 1e-7;
    const VkDepthBiasRepresentationInfoEXT unit{VK_STRUCTURE_TYPE_DEPTH_BIAS_REPRESENTATION_INFO_EXT, nullptr,
                                                c.representation, VK_TRUE};
    VkPipelineRasterizationStateCreateInfo state{};
    const auto chain = [&](VkGraphicsPipelineCreateInfo& info) {
      state = *std::exchange(info.pRasterizationState, &state);
      state.pNext = &unit;
    };
    EXPECT_NEAR(depth_after(c.format, {.depth_bias = kit::DepthBias{factor}, .adjust = chain}, kDepth), kDepth + 0.75,
                tolerance)
        << c.format << ", " << c.representation;

    const VkDepthBiasInfoEXT bias{VK_STRUCTURE_TYPE_DEPTH_BIAS_INFO_EXT, &unit, factor, 0, 0};
    EXPECT_NEAR(
        depth_after(c.format, {.depth_bias = kit::DepthBias{}, .dynamic = {VK_DYNAMIC_STATE_DEPTH_BIAS}}, kDepth,
                    [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdSetDepthBias2EXT)(commands, &bias); }),
        kDepth + 0.75, tolerance)
        << c.format << ", " << c.representation;
  }
}

TEST_F(DepthControl, AClampRangeReplacesTheViewportsOnlyWhileClampingIsOn) {
  open_with({});
  const VkDepthClampRangeEXT range{0.25f, 0.5f};
  const VkPipelineViewportDepthClampControlCreateInfoEXT control{
      VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_DEPTH_CLAMP_CONTROL_CREATE_INFO_EXT, nullptr,
      VK_DEPTH_CLAMP_MODE_USER_DEFINED_RANGE_EXT, &range};
  VkPipelineViewportStateCreateInfo state{};
  const auto chain = [&](VkGraphicsPipelineCreateInfo& info) {
    state = *std::exchange(info.pViewportState, &state);
    state.pNext = &control;
  };
  EXPECT_EQ(depth_after(VK_FORMAT_D32_SFLOAT, {.depth_clamp = true, .adjust = chain}, 0.125f), 0.25);
  EXPECT_EQ(depth_after(VK_FORMAT_D32_SFLOAT, {.depth_clamp = true, .adjust = chain}, 3), 0.5);
  EXPECT_EQ(depth_after(VK_FORMAT_D32_SFLOAT, {.adjust = chain}, 0.75f), 0.75);

  const auto dynamically = [&](VkDepthClampModeEXT mode) {
    return depth_after(
        VK_FORMAT_D32_SFLOAT, {.depth_clamp = true, .dynamic = {VK_DYNAMIC_STATE_DEPTH_CLAMP_RANGE_EXT}}, 3,
        [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdSetDepthClampRangeEXT)(commands, mode, &range); });
  };
  EXPECT_EQ(dynamically(VK_DEPTH_CLAMP_MODE_USER_DEFINED_RANGE_EXT), 0.5);
  EXPECT_EQ(dynamically(VK_DEPTH_CLAMP_MODE_VIEWPORT_RANGE_EXT), 1);
}

TEST_F(DepthControl, DepthIsClampedToZeroAndOne) {
  open_with({});
  EXPECT_EQ(depth_after(VK_FORMAT_D32_SFLOAT, writing_depth("2.5"), 0), 1);
  EXPECT_EQ(depth_after(VK_FORMAT_D32_SFLOAT, writing_depth("-2.5"), 0), 0);
}

TEST_F(DepthControl, AnUnrestrictedRangeFreesOnlyFloatingPointDepth) {
  open_with({VK_EXT_DEPTH_RANGE_UNRESTRICTED_EXTENSION_NAME});
  EXPECT_EQ(depth_after(VK_FORMAT_D32_SFLOAT, writing_depth("-2.5"), 0), -2.5);
  EXPECT_EQ(depth_after(VK_FORMAT_D16_UNORM, writing_depth("2.5"), 0), 1);

  const auto widen = [](kit::Commands& commands) {
    const VkViewport viewport{0, 0, 8, 8, -4, 12};
    vkCmdSetViewport(commands, 0, 1, &viewport);
  };
  EXPECT_EQ(depth_after(VK_FORMAT_D32_SFLOAT, {}, 0.75f, widen), 8);
  EXPECT_EQ(depth_after(VK_FORMAT_D32_SFLOAT, {.depth_clamp = true}, -1, widen), -4);
  EXPECT_EQ(depth_after(VK_FORMAT_D16_UNORM, {}, 0.75f, widen), 1);
}

}  // namespace
}  // namespace scoria::test
