// Conservative rasterization, against a model that tests the corners of each pixel.
#include <algorithm>
#include <cmath>

#include "tests/rasterizer/extension_test.h"

namespace scoria::test {
namespace {

constexpr auto kOver = VK_CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT;
constexpr auto kUnder = VK_CONSERVATIVE_RASTERIZATION_MODE_UNDERESTIMATE_EXT;
constexpr float kOverestimation = 1.0F / 256;  // primitiveOverestimationSize

using Polygon = std::vector<Float2>;  // convex and counter-clockwise

// How many corners of the square lie on the inner side of the edge from corner `i`, or on it.
int corners_inside(const Polygon& polygon, size_t i, const Box& square) {
  const Float2 a = polygon[i];
  const Float2 b = polygon[(i + 1) % polygon.size()];
  int count = 0;
  for (const double x : {square.left, square.right}) {
    for (const double y : {square.top, square.bottom})
      count += (b[1] - a[1]) * (x - a[0]) >= (b[0] - a[0]) * (y - a[1]);
  }
  return count;
}

Box square_of(uint32_t x, uint32_t y, float margin) {
  return {to_float(x) - margin, to_float(y) - margin, to_float(x + 1) + margin, to_float(y + 1) + margin};
}

bool touches(const Polygon& polygon, uint32_t x, uint32_t y, float extra = 0) {
  const Box square = square_of(x, y, kOverestimation + extra);
  for (size_t i = 0; i < polygon.size(); ++i) {
    if (corners_inside(polygon, i, square) == 0) return false;
  }
  const auto some = [&](auto test) { return std::ranges::any_of(polygon, test); };
  return some([&](Float2 p) { return p[0] >= square.left; }) && some([&](Float2 p) { return p[0] <= square.right; }) &&
         some([&](Float2 p) { return p[1] >= square.top; }) && some([&](Float2 p) { return p[1] <= square.bottom; });
}

bool holds(const Polygon& polygon, uint32_t x, uint32_t y) {
  for (size_t i = 0; i < polygon.size(); ++i) {
    if (corners_inside(polygon, i, square_of(x, y, kOverestimation)) != 4) return false;
  }
  return true;
}

Vertices vertices_of(const Polygon& polygon) {
  Vertices vertices;
  for (const Float2& corner : polygon) vertices.push_back({corner[0], corner[1]});
  return vertices;
}

class Conservative : public ExtensionTest {
 protected:
  Conservative() : ExtensionTest({VK_EXT_CONSERVATIVE_RASTERIZATION_EXTENSION_NAME}) {}

  static kit::GraphicsDesc with_mode(VkConservativeRasterizationModeEXT mode, kit::GraphicsDesc desc = {},
                                     float extra = 0) {
    return chained(
        std::move(desc),
        VkPipelineRasterizationConservativeStateCreateInfoEXT{
            VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_CONSERVATIVE_STATE_CREATE_INFO_EXT, nullptr, 0, mode, extra},
        kRasterization);
  }

  const Polygon triangle_ = {{3.25F, 2.5F}, {20.75F, 120.125F}, {127, 63.5F}};
  const kit::Pass pass_ = float_pass(128, 128);
};

TEST_F(Conservative, AnOverestimateCoversEverySampleOfEachPixelThatIsTouched) {
  const kit::Pass multisampled = float_pass(128, 128, VK_SAMPLE_COUNT_4_BIT);
  for (const float extra : {0.0F, 0.75F}) {
    paint(multisampled, with_mode(kOver, {}, extra), vertices_of(triangle_));
    EXPECT_TRUE(shows(multisampled, [&](auto x, auto y, auto) { return white_if(touches(triangle_, x, y, extra)); }))
        << "extra " << extra;
  }
}

TEST_F(Conservative, AnUnderestimateCoversThePixelsThatLieWhollyInside) {
  paint(pass_, with_mode(kUnder), vertices_of(triangle_));
  EXPECT_TRUE(shows(pass_, [&](auto x, auto y, auto) { return white_if(holds(triangle_, x, y)); }));
}

TEST_F(Conservative, FullyCoveredTellsInnerPixelsFromBorderOnes) {
  const kit::Shader shader = frag(R"(#extension GL_NV_conservative_raster_underestimation : require
    layout(location = 0) out vec4 color;
    void main() { color = gl_FragFullyCoveredNV ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1); })");
  paint(pass_, with_mode(kOver, {.shaders = {shader}, .blends = {kit::kAdditive}}), vertices_of(triangle_));
  EXPECT_TRUE(shows(pass_, [&](auto x, auto y, auto) {
    return holds(triangle_, x, y) ? kGreen : touches(triangle_, x, y) ? kRed : kBlank;
  }));
}

TEST_F(Conservative, AClippedTriangleHasNoSeamAndNoPixelTwice) {
  // The near plane cuts off the last corner halfway.
  const Vertices whole = {{8, 8, kWhite, 0.5F}, {16, 104, kWhite, 0.5F}, {120, 40, kWhite, -0.5F}};
  const Polygon kept = {{8, 8}, {16, 104}, {68, 72}, {64, 24}};
  for (const auto mode : {kOver, kUnder}) {
    paint(pass_, with_mode(mode, {.blends = {kit::kAdditive}}), whole);
    EXPECT_TRUE(shows(
        pass_, [&](auto x, auto y, auto) { return white_if(mode == kOver ? touches(kept, x, y) : holds(kept, x, y)); }))
        << "mode " << mode;
  }
}

TEST_F(Conservative, ATriangleWithoutAreaIsABackFaceWithItsProvokingVertexsValues) {
  const Vertices flat = {{10.5F, 5.5F, kGreen}, {70.5F, 5.5F, kRed}, {30.5F, 5.5F, kRed}};
  paint(pass_, with_mode(kOver, {.shaders = {smooth_frag()}, .cull = VK_CULL_MODE_FRONT_BIT}), flat);
  EXPECT_TRUE(shows(pass_, [](auto x, auto y, auto) { return y == 5 && x >= 10 && x <= 70 ? kGreen : kBlank; }));
  paint(pass_, with_mode(kOver, {.cull = VK_CULL_MODE_BACK_BIT}), flat);
  EXPECT_TRUE(all_are(read<Float4>(pass_.color()), kBlank));
}

TEST_F(Conservative, PointsAndLinesAreSquaresAndRectangles) {
  const Polygon square = {{61.75F, 8.25F}, {61.75F, 12.25F}, {65.75F, 12.25F}, {65.75F, 8.25F}};
  const Polygon band = {{10 + 1.5F, 20 - 2}, {10 - 1.5F, 20 + 2}, {90 - 1.5F, 80 + 2}, {90 + 1.5F, 80 - 2}};
  for (const auto mode : {kOver, kUnder}) {
    const auto model = [&](const Polygon& shape) {
      return [&](auto x, auto y, auto) { return white_if(mode == kOver ? touches(shape, x, y) : holds(shape, x, y)); };
    };
    paint(pass_, with_mode(mode, {.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST}),
          {{.x = 63.75F, .y = 10.25F, .point_size = 4}});
    EXPECT_TRUE(shows(pass_, model(square))) << "mode " << mode;
    paint(pass_, with_mode(mode, {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .line_width = 5}), {{10, 20}, {90, 80}});
    EXPECT_TRUE(shows(pass_, model(band))) << "mode " << mode;
  }
}

}  // namespace
}  // namespace scoria::test
