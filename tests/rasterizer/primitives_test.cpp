// Points, lines, polygon modes, facing and interpolation.
#include <algorithm>
#include <cmath>

#include "tests/support/painting.h"

namespace scoria::test {
namespace {

using Points = PaintTest;
using Lines = PaintTest;
using Polygons = PaintTest;
using Interpolation = PaintTest;

constexpr auto kPointList = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
constexpr auto kLineList = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;

// For each pixel, how many of the boxes hold its centre.
auto count_of(const std::vector<Box>& boxes) {
  return [=](uint32_t x, uint32_t y) {
    const auto count =
        static_cast<float>(std::ranges::count_if(boxes, [&](const Box& box) { return box.holds_centre_of(x, y); }));
    return Float4{count, count, count, count};
  };
}

TEST_F(Points, CoverASquareOfTheirSize) {
  REQUIRE_FEATURE(core.largePoints);
  kit::Random random(1);
  Vertices points;
  std::vector<Box> squares;
  for (int i = 0; i < 200; ++i) {
    // No side of a square passes through a pixel's centre.
    const float x = static_cast<float>(random.below(300)) / 2 + 0.25F;
    const float y = static_cast<float>(random.below(200)) / 2 + 0.25F;
    const auto size = static_cast<float>(1 + random.below(i % 10 == 0 ? 60 : 4));
    points.push_back({.x = x, .y = y, .point_size = size});
    squares.push_back({x - size / 2, y - size / 2, x + size / 2, y + size / 2});
  }
  const kit::Pass pass = float_pass(150, 100);
  paint(pass, {.topology = kPointList, .blends = {kit::kAdditive}}, points);
  EXPECT_TRUE(matches(read<Float4>(pass.color()), count_of(squares)));
}

TEST_F(Points, HaveCoordinatesFromTheirTopLeftCorner) {
  REQUIRE_FEATURE(core.largePoints);
  const kit::Pass pass = float_pass(8, 8);
  const kit::Shader shader =
      frag("layout(location = 0) out vec4 o; void main() { o = vec4(round(gl_PointCoord * 16), 0, 0); }");
  paint(pass, {.shaders = {shader}, .topology = kPointList}, {{.x = 4, .y = 4, .point_size = 8}});
  EXPECT_TRUE(matches(read<Float4>(pass.color()), [](float x, float y) { return Float4{2 * x + 1, 2 * y + 1, 0, 0}; }));
}

TEST_F(Lines, AlongAnAxisCoverARectangleOfTheirWidth) {
  REQUIRE_FEATURE(core.wideLines);
  const kit::Pass pass = float_pass(100, 80);
  for (const float width : {1.0F, 3.0F, 7.0F}) {
    paint(pass, {.topology = kLineList, .line_width = width, .blends = {kit::kAdditive}},
          {{3, 10.5F}, {90, 10.5F}, {70.5F, 75}, {70.5F, 2}, {500, 64.5F}, {-300, 64.5F}});
    const float half = width / 2;
    EXPECT_TRUE(matches(read<Float4>(pass.color()), count_of({{3, 10.5F - half, 90, 10.5F + half},
                                                              {70.5F - half, 2, 70.5F + half, 75},
                                                              {0, 64.5F - half, 100, 64.5F + half}})))
        << "width " << width;
  }
}

TEST_F(Lines, DoNotReachPastTheViewport) {
  REQUIRE_FEATURE(core.wideLines);
  const kit::Pass pass = float_pass(64, 64);
  render(pass, [&](kit::Commands& commands) {
    const VkViewport middle{16, 24, 32, 16, 0, 1};
    vkCmdSetViewport(commands, 0, 1, &middle);
    paint(commands, pass, {.topology = kLineList, .line_width = 40, .blends = {kit::kAdditive}}, {{0, 32}, {64, 32}});
  });
  EXPECT_TRUE(matches(read<Float4>(pass.color()), count_of({{16, 24, 48, 40}})));
}

// What rectangular, parallelogram and Bresenham lines have in common.
TEST_F(Lines, OfAnySlopeHaveNoGapAndStayNearTheSegment) {
  kit::Random random(2);
  const kit::Pass pass = float_pass(96, 96);
  const kit::Pipeline pipeline = graphics(pass, painter({.topology = kLineList}));
  for (int round = 0; round < 24; ++round) {
    const Vertex a{random.between(2, 94), random.between(2, 94)};
    const Vertex b{random.between(2, 94), random.between(2, 94)};
    render(pass, [&](kit::Commands& commands) {
      commands.bind(pipeline);
      commands.bind_vertices(vertex_buffer(pass, {a, b}));
      vkCmdDraw(commands, 2, 1, 0, 0);
    });
    const auto pixels = read<Float4>(pass.color());
    const float length = std::hypot(b.x - a.x, b.y - a.y);
    EXPECT_TRUE(matches(pixels,
                        [&](uint32_t x, uint32_t y) {
                          const Float2 p{static_cast<float>(x) + 0.5F - a.x, static_cast<float>(y) + 0.5F - a.y};
                          const float along = (p[0] * (b.x - a.x) + p[1] * (b.y - a.y)) / length;
                          const float across = std::abs(p[0] * (b.y - a.y) - p[1] * (b.x - a.x)) / length;
                          if (across > 0.51F || along < -1 || along > length + 1) return kBlank;
                          return across < 0.34F && along > 1 && along < length - 1 ? kWhite : pixels(x, y);
                        }))
        << "round " << round;
  }
}

TEST_F(Lines, InterpolateAlongTheirLength) {
  const kit::Pass pass = float_pass(64, 1);
  paint(pass, {.shaders = {smooth_frag()}, .topology = kLineList}, {{64, 0.5F, {64, 0, 0, 0}}, {0, 0.5F, kBlank}});
  kit::Pixels<Float4> expected = blank_samples(pass.shape());
  for (uint32_t x = 0; x < 64; ++x) expected(x, 0)[0] = static_cast<float>(x) + 0.5F;
  EXPECT_TRUE(same_samples(read<Float4>(pass.color()), expected, 0.01F));
}

TEST_F(Polygons, InPointModeLeaveTheirCorners) {
  REQUIRE_FEATURE(core.fillModeNonSolid);
  const kit::Pass pass = float_pass(16, 16);
  const Vertices front = {{1.5F, 1.5F}, {2.5F, 12.5F}, {13.5F, 4.5F}};
  const Vertices back = {{5.5F, 5.5F}, {9.5F, 5.5F}, {5.5F, 9.5F}};
  paint(pass, {.polygon_mode = VK_POLYGON_MODE_POINT, .cull = VK_CULL_MODE_BACK_BIT}, join({front, back}));
  EXPECT_TRUE(matches(read<Float4>(pass.color()), count_of({{1, 1, 2, 2}, {2, 12, 3, 13}, {13, 4, 14, 5}})));
}

TEST_F(Polygons, InLineModeLeaveTheirEdgesInTheProvokingColour) {
  REQUIRE_FEATURE(core.fillModeNonSolid);
  const kit::Pass pass = float_pass(16, 16);
  paint(pass, {.polygon_mode = VK_POLYGON_MODE_LINE}, {{1.5F, 1.5F, kRed}, {1.5F, 14.5F, kGreen}, {14.5F, 1.5F}});
  const auto pixels = read<Float4>(pass.color());
  EXPECT_TRUE(matches(pixels, [&](uint32_t x, uint32_t y) {
    const bool at_a_corner = (x <= 2 && y <= 2) || (x <= 2 && y >= 13) || (x >= 13 && y <= 2);
    if (at_a_corner) return pixels(x, y);
    return (x == 1 || y == 1 || x + y == 15) && x + y <= 15 ? kRed : kBlank;
  }));
}

TEST_F(Polygons, AreCulledByTheSideTheyShow) {
  const kit::Pass pass = float_pass(2, 1);
  const kit::Shader shader =
      frag("layout(location = 0) out vec4 o; void main() { o = vec4(!gl_FrontFacing, gl_FrontFacing, 0, 1); }");
  Vertices clockwise = rectangle({1, 0, 2, 1});
  std::ranges::reverse(clockwise);
  for (const VkFrontFace front : {VK_FRONT_FACE_COUNTER_CLOCKWISE, VK_FRONT_FACE_CLOCKWISE}) {
    for (VkCullModeFlags cull = 0; cull <= VK_CULL_MODE_FRONT_AND_BACK; ++cull) {
      paint(pass, {.shaders = {shader}, .cull = cull, .front_face = front}, join({rectangle({0, 0, 1, 1}), clockwise}));
      EXPECT_TRUE(matches(read<Float4>(pass.color()),
                          [&](uint32_t x, uint32_t) {
                            if ((x == 1) == (front == VK_FRONT_FACE_CLOCKWISE))
                              return (cull & VK_CULL_MODE_FRONT_BIT) != 0 ? kBlank : kGreen;
                            return (cull & VK_CULL_MODE_BACK_BIT) != 0 ? kBlank : kRed;
                          }))
          << "front face " << front << ", cull mode " << cull;
    }
  }
}

TEST_F(Polygons, WithCornersThatAreNotFiniteDoNotDisturbOthers) {
  const kit::Pass pass = float_pass(70, 70);
  Vertices wild;
  for (const float bad : {NAN, INFINITY, -INFINITY, 3e38F}) {
    wild = join({wild,
                 {{bad, 0}, {0, 9}, {9, 9}},
                 {{0, 0}, {0, 9}, {.x = 9, .y = 9, .w = bad}},
                 {{bad, bad}, {0, bad}, {bad, 0}}});
  }
  paint(pass, {}, join({wild, rectangle({0, 0, 70, 70}, kGreen)}));
  EXPECT_TRUE(all_are(read<Float4>(pass.color()), kGreen));
}

TEST_F(Interpolation, IsPerspectiveCorrectUnlessTheShaderSaysOtherwise) {
  const kit::Shader vertex = vert(R"(
    layout(location = 0) in vec4 position;
    layout(location = 1) in vec4 color;
    layout(location = 0) out float correct;
    layout(location = 1) noperspective out float on_screen;
    void main() { gl_Position = position; correct = on_screen = color.x; })");
  const kit::Shader fragment = frag(R"(
    layout(location = 0) in float correct;
    layout(location = 1) noperspective in float on_screen;
    layout(location = 0) out vec4 o;
    void main() { o = vec4(correct, on_screen, gl_FragCoord.zw); })");
  const kit::Pass pass = float_pass(100, 100);
  // The larger triangles have to be clipped.
  for (const float size : {256.0F, 8192.0F, 1048576.0F}) {
    const Vertices corners = {{0, 0, {0.25F}, 0.5F, 1}, {size, 0, {1}, 0.1F, 4}, {0, size, {-1}, 0.9F, 0.5F}};
    paint(pass, {.shaders = {vertex, fragment}}, corners);
    kit::Pixels<Float4> expected = blank_samples(pass.shape());
    for_each_covered(corners, pass.shape(), [&](uint32_t x, uint32_t y, uint32_t) {
      const std::array weights = {1 - static_cast<float>(x + y + 1) / size, (static_cast<float>(x) + 0.5F) / size,
                                  (static_cast<float>(y) + 0.5F) / size};
      auto& [correct, on_screen, z, inverse_w] = expected(x, y);
      for (size_t i = 0; i < 3; ++i) {
        correct += weights[i] * corners[i].color[0] / corners[i].w;
        on_screen += weights[i] * corners[i].color[0];
        z += weights[i] * corners[i].z;
        inverse_w += weights[i] / corners[i].w;
      }
      correct /= inverse_w;
    });
    EXPECT_TRUE(same_samples(read<Float4>(pass.color()), expected, 1e-4F)) << "size " << size;
  }
}

TEST_F(Interpolation, GivesDerivativesInTrianglesOfOnePixel) {
  const kit::Pass pass = float_pass(16, 16);
  Vertices triangles;
  kit::Pixels<Float4> expected = blank_samples(pass.shape());
  for (uint32_t i = 0; i < 256; ++i) {
    const uint32_t row = i / 16;
    const Float2 at{static_cast<float>(i % 16) + 0.25F, static_cast<float>(row) + 0.25F};
    const Float4 slopes{static_cast<float>(i % 7), static_cast<float>(i % 5), 0, 0};
    triangles.insert(triangles.end(),
                     {{at[0], at[1], kBlank}, {at[0] + 1, at[1], {slopes[0]}}, {at[0], at[1] + 1, {slopes[1]}}});
    expected.texels[i] = slopes;
  }
  const kit::Shader shader = frag(R"(
    layout(location = 0) in vec4 color;
    layout(location = 0) out vec4 o;
    void main() { o = vec4(dFdx(color.x), dFdy(color.x), 0, 0); })");
  paint(pass, {.shaders = {shader}}, triangles);
  EXPECT_TRUE(same_samples(read<Float4>(pass.color()), expected, 1e-3F));
}

}  // namespace
}  // namespace scoria::test
