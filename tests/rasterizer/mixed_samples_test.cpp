// Four rasterization samples into a colour attachment of one, against the specification's formulas.
#include <bit>

#include "tests/rasterizer/extension_test.h"

namespace scoria::test {
namespace {

constexpr uint32_t kSide = 72;
constexpr Float4 kColor = {8, 16, 32, 64};
constexpr float kTable[] = {0.125F, 0.875F, 0.5F, 0.25F};

const Vertices kTriangle = {{1.25F, 2, kColor, 0.5F}, {9, 69.5F, kColor, 0.5F}, {68, 30.75F, kColor, 0.5F}};

class MixedSamples : public ExtensionTest {
 protected:
  MixedSamples()
      : ExtensionTest({VK_NV_FRAMEBUFFER_MIXED_SAMPLES_EXTENSION_NAME, VK_NV_COVERAGE_REDUCTION_MODE_EXTENSION_NAME,
                       VK_EXT_EXTENDED_DYNAMIC_STATE_3_EXTENSION_NAME},
                      &features) {
    const kit::Pass fine = float_pass(kSide, kSide, VK_SAMPLE_COUNT_4_BIT, VK_FORMAT_D32_SFLOAT);
    pass_.depth = fine.depth;
    for_each_covered(kTriangle, fine.shape(),
                     [&](uint32_t x, uint32_t y, uint32_t sample) { masks_(x, y) |= 1U << sample; });
  }

  static kit::GraphicsDesc mixed(kit::GraphicsDesc desc) {
    static constexpr VkSampleCountFlagBits kOne = VK_SAMPLE_COUNT_1_BIT;
    desc.blends = {kit::kAdditive};
    desc.adjust = [](VkGraphicsPipelineCreateInfo& info) {
      const_cast<VkPipelineMultisampleStateCreateInfo*>(info.pMultisampleState)->rasterizationSamples =
          VK_SAMPLE_COUNT_4_BIT;
    };
    return chained(std::move(desc), VkAttachmentSampleCountInfoNV{VK_STRUCTURE_TYPE_ATTACHMENT_SAMPLE_COUNT_INFO_NV,
                                                                  nullptr, 1, &kOne, VK_SAMPLE_COUNT_4_BIT});
  }

  ::testing::AssertionResult is_modulated(VkCoverageModulationModeNV mode, bool by_table) {
    return shows(pass_, [&](uint32_t x, uint32_t y, uint32_t) {
      const auto covered = static_cast<uint32_t>(std::popcount(masks_(x, y)));
      if (covered == 0) return kBlank;
      const float factor = by_table ? kTable[covered - 1] : to_float(covered) / 4;
      const float rgb = (mode & VK_COVERAGE_MODULATION_MODE_RGB_NV) != 0 ? factor : 1;
      const float alpha = (mode & VK_COVERAGE_MODULATION_MODE_ALPHA_NV) != 0 ? factor : 1;
      return Float4{kColor[0] * rgb, kColor[1] * rgb, kColor[2] * rgb, kColor[3] * alpha};
    });
  }

  static inline VkPhysicalDeviceExtendedDynamicState3FeaturesEXT dynamic_features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT};
  static inline VkPhysicalDeviceCoverageReductionModeFeaturesNV features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COVERAGE_REDUCTION_MODE_FEATURES_NV, &dynamic_features};
  kit::Pass pass_ = float_pass(kSide, kSide);
  kit::Pixels<uint32_t> masks_{kSide, kSide, std::vector<uint32_t>(size_t{kSide} * kSide)};
};

TEST_F(MixedSamples, ModulationScalesByTheCoveredShareOrByItsTable) {
  for (const auto mode : {VK_COVERAGE_MODULATION_MODE_NONE_NV, VK_COVERAGE_MODULATION_MODE_RGB_NV,
                          VK_COVERAGE_MODULATION_MODE_ALPHA_NV, VK_COVERAGE_MODULATION_MODE_RGBA_NV}) {
    for (const bool by_table : {false, true}) {
      const VkPipelineCoverageModulationStateCreateInfoNV state = {
          VK_STRUCTURE_TYPE_PIPELINE_COVERAGE_MODULATION_STATE_CREATE_INFO_NV, nullptr, 0, mode, by_table, 4, kTable};
      paint(pass_, chained(mixed({}), state, kMultisampling), kTriangle);
      EXPECT_TRUE(is_modulated(mode, by_table)) << mode << ", " << by_table;
    }
  }
}

TEST_F(MixedSamples, ModulationCanBeDynamic) {
  const kit::GraphicsDesc desc = mixed(
      {.dynamic = {VK_DYNAMIC_STATE_COVERAGE_MODULATION_MODE_NV, VK_DYNAMIC_STATE_COVERAGE_MODULATION_TABLE_ENABLE_NV,
                   VK_DYNAMIC_STATE_COVERAGE_MODULATION_TABLE_NV}});
  paint_after(pass_, desc, kTriangle, [&](kit::Commands& commands) {
    KIT_PROC(device(), vkCmdSetCoverageModulationModeNV)(commands, VK_COVERAGE_MODULATION_MODE_RGB_NV);
    KIT_PROC(device(), vkCmdSetCoverageModulationTableEnableNV)(commands, VK_TRUE);
    KIT_PROC(device(), vkCmdSetCoverageModulationTableNV)(commands, 4, kTable);
  });
  EXPECT_TRUE(is_modulated(VK_COVERAGE_MODULATION_MODE_RGB_NV, true));
}

TEST_F(MixedSamples, TruncationKeepsTheColourSamplesOwnCoverageAlone) {
  paint_after(pass_, mixed({.dynamic = {VK_DYNAMIC_STATE_COVERAGE_REDUCTION_MODE_NV}}), kTriangle,
              [&](kit::Commands& commands) {
                KIT_PROC(device(), vkCmdSetCoverageReductionModeNV)(commands, VK_COVERAGE_REDUCTION_MODE_TRUNCATE_NV);
              });
  EXPECT_TRUE(shows(pass_, [&](uint32_t x, uint32_t y, uint32_t) { return masks_(x, y) % 2 != 0 ? kColor : kBlank; }));
}

// The second, deeper shape gets the samples that the first has left.
TEST_F(MixedSamples, DepthIsTestedForEachRasterizationSample) {
  const VkPipelineCoverageModulationStateCreateInfoNV state = {
      VK_STRUCTURE_TYPE_PIPELINE_COVERAGE_MODULATION_STATE_CREATE_INFO_NV, nullptr, 0,
      VK_COVERAGE_MODULATION_MODE_RGBA_NV};
  paint(pass_, chained(mixed({}), state, kMultisampling),
        join({kTriangle, rectangle({0, 0, kSide, kSide}, kColor, 0.75F)}));
  EXPECT_TRUE(all_are(read<Float4>(pass_.color()), kColor));
}

}  // namespace
}  // namespace scoria::test
