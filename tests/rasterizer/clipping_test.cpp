// What limits a primitive: the view volume, clip and cull distances, the viewport and the scissor.
#include <algorithm>

#include "tests/support/painting.h"

namespace scoria::test {
namespace {

class Clipping : public PaintTest {
 protected:
  ::testing::AssertionResult only(const Box& box, const Float4& color = kWhite) {
    return matches(read<Float4>(pass_.color()),
                   [&](uint32_t x, uint32_t y) { return box.holds_centre_of(x, y) ? color : kBlank; });
  }

  // Depth runs from -0.5 at the left to 1.5 at the right.
  static Vertices ramp() {
    Vertices vertices = rectangle({0, 0, 128, 128});
    for (Vertex& vertex : vertices) vertex.z = vertex.x / 64 - 0.5F;
    return vertices;
  }

  // The red and green of a vertex are its distances.
  static kit::Shader with_distances(const std::string& builtin) {
    return vert("out float " + builtin + R"([2];
      layout(location = 0) in vec4 position;
      layout(location = 1) in vec4 distances;
      layout(location = 0) out vec4 color;
      void main() {
        gl_Position = position; gl_PointSize = 1; color = vec4(1);
        )" + builtin +
                " = float[](distances.x, distances.y); }");
  }

  const kit::Pass pass_ = float_pass(128, 128, VK_SAMPLE_COUNT_1_BIT, VK_FORMAT_D32_SFLOAT);
};

TEST_F(Clipping, CutsAtTheNearAndFarPlanes) {
  paint(pass_, {.depth_compare = VK_COMPARE_OP_ALWAYS}, ramp());
  EXPECT_TRUE(only({32, 0, 96, 128}));
}

TEST_F(Clipping, GivesWayToDepthClamping) {
  REQUIRE_FEATURE(core.depthClamp);
  paint(pass_, {.depth_clamp = true, .depth_compare = VK_COMPARE_OP_ALWAYS}, ramp());
  EXPECT_TRUE(only({0, 0, 128, 128}));
  EXPECT_TRUE(matches(read<float>(pass_.depth.image),
                      [](float x, float) { return std::clamp((x + 0.5F) / 64 - 0.5F, 0.0F, 1.0F); }));
}

TEST_F(Clipping, KeepsTheColourOfAProvokingVertexThatItCutsOff) {
  paint(pass_, {}, {{0, 0, kRed, -0.25F}, {0, 1024, kGreen, -0.25F}, {256, 0, kGreen, 0.75F}});
  EXPECT_TRUE(only({64, 0, 128, 128}, kRed));
}

TEST_F(Clipping, CutsWhereAClipDistanceIsNegative) {
  REQUIRE_FEATURE(core.shaderClipDistance);
  Vertices vertices = rectangle({0, 0, 128, 128});
  for (Vertex& vertex : vertices) vertex.color = {vertex.x - 21, 99 - vertex.y};
  paint(pass_, {.shaders = {with_distances("gl_ClipDistance")}}, vertices);
  EXPECT_TRUE(only({21, 0, 128, 99}));
}

TEST_F(Clipping, CutsLinesAndDropsPointsByClipDistance) {
  REQUIRE_FEATURE(core.shaderClipDistance);
  const kit::Shader shader = with_distances("gl_ClipDistance");
  paint(pass_, {.shaders = {shader}, .topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST},
        {{0, 5.5F, {-10, 100}}, {128, 5.5F, {118, -28}}});
  EXPECT_TRUE(only({10, 5, 100, 6}));
  paint(pass_, {.shaders = {shader}, .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST},
        {{1.5F, 1.5F, {-1, 1}}, {3.5F, 1.5F, {1, 1}}, {5.5F, 1.5F, {1, -1}}});
  EXPECT_TRUE(only({3, 1, 4, 2}));
}

TEST_F(Clipping, DropsOnlyPrimitivesThatOneCullDistancePutsWhollyOutside) {
  REQUIRE_FEATURE(core.shaderCullDistance);
  Vertices kept = rectangle({0, 0, 64, 128});
  for (Vertex& vertex : kept) vertex.color = vertex.x == 0 ? Float4{-1, 1} : Float4{1, -1};
  paint(pass_, {.shaders = {with_distances("gl_CullDistance")}}, join({kept, rectangle({64, 0, 128, 128}, {1, -1})}));
  EXPECT_TRUE(only({0, 0, 64, 128}));
}

TEST_F(Clipping, KeepsTrianglesInsideTheViewportAndTheScissor) {
  render(pass_, [&](kit::Commands& commands) {
    const VkViewport viewport{10, 20, 90, 70, 0, 1};
    const VkRect2D scissor{{33, 3}, {90, 62}};
    vkCmdSetViewport(commands, 0, 1, &viewport);
    vkCmdSetScissor(commands, 0, 1, &scissor);
    paint(commands, pass_, {}, rectangle({-500, -500, 500, 500}));
  });
  EXPECT_TRUE(only({33, 20, 100, 65}));
}

TEST_F(Clipping, AViewportOfNegativeHeightFlipsThePictureAndTheFacing) {
  render(pass_, [&](kit::Commands& commands) {
    const VkViewport viewport{0, 128, 128, -128, 0.75F, 0.25F};
    vkCmdSetViewport(commands, 0, 1, &viewport);
    paint(commands, pass_, {.cull = VK_CULL_MODE_FRONT_BIT}, rectangle({5, 8, 70, 30}, kWhite, 0.25F));
  });
  EXPECT_TRUE(only({5, 98, 70, 120}));
  EXPECT_EQ(read<float>(pass_.depth.image)(5, 98), 0.625F);
}

}  // namespace
}  // namespace scoria::test
