// Stippled and smooth lines.
#include <algorithm>
#include <cmath>

#include "tests/rasterizer/extension_test.h"

namespace scoria::test {
namespace {

constexpr uint16_t kPattern = 0b1011'0010'1110'0001;

bool is_drawn(uint32_t counter, uint32_t factor) { return ((kPattern >> (counter / factor % 16)) & 1) != 0; }

class LineModes : public ExtensionTest {
 protected:
  LineModes() : ExtensionTest({}) {}

  // A factor of 0 leaves the stipple off.
  static kit::GraphicsDesc lines(VkLineRasterizationMode mode, uint32_t factor, kit::GraphicsDesc desc) {
    return chained(
        std::move(desc),
        VkPipelineRasterizationLineStateCreateInfo{VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO,
                                                   nullptr, mode, factor != 0, factor, kPattern},
        kRasterization);
  }
};

TEST_F(LineModes, TheStippleStartsAgainOnEachLineOfAList) {
  const kit::Pass pass = float_pass(128, 2);
  paint(pass, lines(VK_LINE_RASTERIZATION_MODE_BRESENHAM, 3, {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST}),
        {{0.5F, 0.5F}, {100.5F, 0.5F}, {100.5F, 1.5F}, {0.5F, 1.5F}});
  EXPECT_TRUE(shows(pass, [](uint32_t x, uint32_t y, auto) {
    return white_if(y == 0 ? x < 100 && is_drawn(x, 3) : x > 0 && x <= 100 && is_drawn(100 - x, 3));
  }));
}

TEST_F(LineModes, ABresenhamStippleCountsFragmentsAndNotLength) {
  const kit::Pass pass = float_pass(128, 128);
  paint(pass, lines(VK_LINE_RASTERIZATION_MODE_BRESENHAM, 1, {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP}),
        {{0.5F, 0.5F}, {70.5F, 70.5F}, {70.5F, 120.5F}});
  EXPECT_TRUE(shows(
      pass, [](uint32_t x, uint32_t y, auto) { return white_if(x == std::min(y, 70U) && y < 120 && is_drawn(y, 1)); }));
}

TEST_F(LineModes, TheStippleRunsOnThroughAStripOfManyChunks) {
  const kit::Pass pass = float_pass(8192, 1);
  Vertices strip;
  for (uint32_t i = 0; i <= 6400; ++i) strip.push_back({to_float(i) * 1.25F, 0.5F});
  for (const auto mode : {VK_LINE_RASTERIZATION_MODE_RECTANGULAR, VK_LINE_RASTERIZATION_MODE_BRESENHAM}) {
    paint(pass, lines(mode, 7, {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP}), strip);
    EXPECT_TRUE(shows(pass, [](uint32_t x, auto, auto) { return white_if(x < 8000 && is_drawn(x, 7)); })) << mode;
  }
}

TEST_F(LineModes, ARectangularStippleIsDecidedAtEachSample) {
  const kit::Pass pass = float_pass(128, 1, VK_SAMPLE_COUNT_4_BIT);
  paint(pass, lines(VK_LINE_RASTERIZATION_MODE_RECTANGULAR, 1, {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST}),
        {{0.5F, 0.5F}, {100.5F, 0.5F}});
  EXPECT_TRUE(shows(pass, [](uint32_t x, auto, uint32_t sample) {
    const float along = to_float(x) + sample_location(4, sample)[0] - 0.5F;
    return white_if(along > 0 && along < 100 && is_drawn(static_cast<uint32_t>(along), 1));
  }));
}

TEST_F(LineModes, ASmoothLineMultipliesAlphaByTheAreaThatItCovers) {
  const kit::Pass pass = float_pass(128, 8);
  const Box band{2.25F, 2.5F, 100.5F, 4.75F};
  paint(pass,
        lines(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH, 0,
              {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .line_width = 2.25F}),
        {{band.left, 3.625F, {1, 1, 1, 0.5F}}, {band.right, 3.625F}});
  const auto overlap = [](uint32_t pixel, float from, float to) {
    return std::max(std::min(to_float(pixel + 1), to) - std::max(to_float(pixel), from), 0.0F);
  };
  EXPECT_TRUE(shows(
      pass,
      [&](uint32_t x, uint32_t y, auto) {
        const float area = overlap(x, band.left, band.right) * overlap(y, band.top, band.bottom);
        return area > 0 ? Float4{1, 1, 1, area / 2} : kBlank;
      },
      1e-5F));
}

TEST_F(LineModes, TheCoverageOfASlantedSmoothLineAddsUpToItsArea) {
  const kit::Pass pass = float_pass(128, 128);
  paint(pass,
        lines(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH, 0,
              {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .line_width = 3}),
        {{10, 20}, {90, 80}});
  float area = 0;
  for (const Float4& texel : read<Float4>(pass.color()).texels) area += texel[3];
  EXPECT_NEAR(area, 300, 1);
}

}  // namespace
}  // namespace scoria::test
