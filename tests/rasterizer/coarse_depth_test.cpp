// Whole blocks are rejected by a coarse depth, which must never hide a sample that would pass.
#include <tuple>

#include "tests/support/painting.h"

namespace scoria::test {
namespace {

constexpr uint32_t kSize = 128;
constexpr Box kAll{0, 0, kSize, kSize};
constexpr int kLayers = 12;

bool is_pinhole(uint32_t x, uint32_t y) { return x % 23 == 5 && y % 19 == 7; }

// The parameters are the depth format, the samples, and whether greater depths are nearer.
class CoarseDepth : public PaintTest,
                    public testing::WithParamInterface<std::tuple<VkFormat, VkSampleCountFlagBits, bool>> {
 protected:
  static bool reversed() { return std::get<bool>(GetParam()); }
  static float depth(float distance) { return reversed() ? 1 - distance : distance; }
  static VkCompareOp nearer() { return reversed() ? VK_COMPARE_OP_GREATER : VK_COMPARE_OP_LESS; }

  // A pass that loads the depth of a near wall, with pinholes that show a far one.
  kit::Pass pass_after_prepass() {
    kit::Pass pass =
        float_pass(kSize, kSize, std::get<VkSampleCountFlagBits>(GetParam()), std::get<VkFormat>(GetParam()));
    Vertices walls = rectangle(kAll, kBlank, depth(0.25F));
    for (uint32_t i = 0; i < kSize * kSize; ++i) {
      const uint32_t row = i / kSize;
      if (!is_pinhole(i % kSize, row)) continue;
      const Float2 corner = {static_cast<float>(i % kSize), static_cast<float>(row)};
      walls = join({walls, rectangle({corner[0], corner[1], corner[0] + 1, corner[1] + 1}, kBlank, depth(0.875F))});
    }
    paint(pass, {.depth_compare = VK_COMPARE_OP_ALWAYS}, walls);
    pass.depth.load = VK_ATTACHMENT_LOAD_OP_LOAD;
    return pass;
  }

  static Vertices layers(float distance) {
    Vertices all;
    for (int i = 0; i < kLayers; ++i) all = join({all, rectangle(kAll, {1, 0, 0, 0}, depth(distance))});
    return all;
  }

  void expect_counts(const kit::Pass& pass, float in_pinholes, float elsewhere) {
    EXPECT_TRUE(matches(read_samples(pass.color()), [&](uint32_t x, uint32_t y) {
      return Float4{is_pinhole(x, y) ? in_pinholes : elsewhere, 0, 0, 0};
    }));
  }
};

TEST_P(CoarseDepth, HiddenLayersStillShowThroughPinholes) {
  const kit::Pass pass = pass_after_prepass();
  paint(pass, {.depth_compare = nearer(), .depth_write = false, .blends = {kit::kAdditive}},
        join({layers(0.5F), layers(0.125F), layers(0.9375F)}));
  expect_counts(pass, 2 * kLayers, kLayers);
}

TEST_P(CoarseDepth, TheTestForEqualityFindsBothWalls) {
  const kit::Pass pass = pass_after_prepass();
  render(pass, [&](kit::Commands& commands) {
    paint(commands, pass, {.depth_compare = nearer(), .depth_write = false}, layers(0.9375F));
    paint(commands, pass, {.depth_compare = VK_COMPARE_OP_EQUAL, .blends = {kit::kAdditive}},
          join({layers(0.5F), layers(0.125F), layers(0.875F), layers(0.25F), layers(0.875F)}));
  });
  expect_counts(pass, 2 * kLayers, kLayers);
}

TEST_P(CoarseDepth, WhatWasLearntIsForgottenWhenDepthMovesAway) {
  const kit::Pass pass = pass_after_prepass();
  const kit::GraphicsDesc counting = {.depth_compare = nearer(), .depth_write = false, .blends = {kit::kAdditive}};
  render(pass, [&](kit::Commands& commands) {
    paint(commands, pass, counting, layers(0.5F));
    paint(commands, pass, {.depth_compare = VK_COMPARE_OP_ALWAYS, .blends = {kit::kAdditive}},
          rectangle(kAll, kBlank, depth(0.75F)));
    paint(commands, pass, counting, layers(0.5F));
  });
  expect_counts(pass, 2 * kLayers, kLayers);
}

INSTANTIATE_TEST_SUITE_P(Attachments, CoarseDepth,
                         testing::Combine(testing::Values(VK_FORMAT_D16_UNORM, VK_FORMAT_D32_SFLOAT),
                                          testing::Values(VK_SAMPLE_COUNT_1_BIT, VK_SAMPLE_COUNT_4_BIT),
                                          testing::Bool()));

}  // namespace
}  // namespace scoria::test
