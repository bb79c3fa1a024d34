// Which samples a triangle covers, and in what order triangles reach them.
#include <algorithm>
#include <cmath>

#include "tests/support/painting.h"

namespace scoria::test {
namespace {

// Neither side is a whole number of tiles or blocks.
constexpr uint32_t kWidth = 203;
constexpr uint32_t kHeight = 141;

class Coverage : public PaintTest, public ::testing::WithParamInterface<VkSampleCountFlagBits> {
 protected:
  void expect_each_sample_once(const Vertices& mesh) {
    const kit::Pass pass = float_pass(kWidth, kHeight, GetParam());
    paint(pass, {.blends = {kit::kAdditive}}, mesh);
    kit::Pixels<Float4> once = blank_samples(pass.shape());
    std::ranges::fill(once.texels, kWhite);
    EXPECT_TRUE(same_samples(read_samples(pass.color()), once));
  }

  // Clipping may move an edge a little. The viewport here reaches far enough past the target that none is needed.
  void paint_unclipped(const kit::Pass& pass, const kit::GraphicsDesc& desc, Vertices triangles) {
    for (Vertex& vertex : triangles)
      vertex = {(vertex.x + kWidth) / 3, (vertex.y + kHeight) / 3, vertex.color, vertex.z};
    render(pass, [&](kit::Commands& commands) {
      const VkViewport viewport{-1.0F * kWidth, -1.0F * kHeight, 3 * kWidth, 3 * kHeight, 0, 1};
      vkCmdSetViewport(commands, 0, 1, &viewport);
      paint(commands, pass, desc, triangles);
    });
  }

  void expect_ordered_blend(const Vertices& triangles) {
    const kit::Pass pass = float_pass(kWidth, kHeight, GetParam());
    paint_unclipped(pass, {.blends = {kOrderedBlend}}, triangles);
    kit::Pixels<Float4> expected = blank_samples(pass.shape());
    for (size_t i = 0; i < triangles.size(); i += 3) {
      for_each_covered({&triangles[i], 3}, pass.shape(), [&](uint32_t x, uint32_t y, uint32_t sample) {
        apply_ordered_blend(expected(x, y, sample), triangles[i].color);
      });
    }
    EXPECT_TRUE(same_samples(read_samples(pass.color()), expected));
  }

  kit::Random random_{7};
};

INSTANTIATE_TEST_SUITE_P(Samples, Coverage, ::testing::Values(VK_SAMPLE_COUNT_1_BIT, VK_SAMPLE_COUNT_4_BIT),
                         [](const auto& run) { return std::to_string(run.param); });

// Corners are on multiples of `grid`, and at most `reach` from a centre that is on the target.
Vertices random_triangles(kit::Random& random, uint32_t count, float reach, float grid) {
  Vertices vertices;
  for (uint32_t i = 0; i < count; ++i) {
    const Float2 centre{random.between(0, kWidth), random.between(0, kHeight)};
    const Float4 color{static_cast<float>(random.below(1000)), static_cast<float>(i % 1024), 1, 1};
    const auto near = [&](float v) { return std::round((v + random.between(-reach, reach)) / grid) * grid; };
    for (int corner = 0; corner < 3; ++corner) vertices.push_back({near(centre[0]), near(centre[1]), color});
  }
  return vertices;
}

// A grid of cells that reaches past the target, with its points moved, and its diagonals and windings random.
Vertices random_mesh(kit::Random& random, float cell, bool perspective) {
  const auto columns = static_cast<size_t>(kWidth / cell) + 4;
  const auto rows = static_cast<size_t>(kHeight / cell) + 4;
  const auto place = [&](size_t index) {
    return std::round((static_cast<float>(index) - 1 + random.between(-0.2F, 0.2F)) * cell * 8) / 8;
  };
  Vertices points;
  for (size_t i = 0; i < columns * rows; ++i) {
    points.push_back(
        {.x = place(i % columns), .y = place(i / columns), .w = perspective ? random.between(0.1F, 9) : 1});
  }
  Vertices mesh;
  for (size_t i = 0; i + columns < points.size(); ++i) {
    if (i % columns == columns - 1) continue;
    std::array ring = {points[i], points[i + 1], points[i + columns + 1], points[i + columns]};
    std::ranges::rotate(ring, ring.begin() + random.below(4));
    if (random.below(2) == 0) std::ranges::reverse(ring);
    mesh.insert(mesh.end(), {ring[0], ring[1], ring[2], ring[0], ring[2], ring[3]});
  }
  return mesh;
}

TEST_P(Coverage, AMeshCoversEachSampleOnce) {
  for (const float cell : {1.5F, 5.0F, 23.0F, 150.0F}) {
    SCOPED_TRACE(cell);
    expect_each_sample_once(random_mesh(random_, cell, false));
    expect_each_sample_once(random_mesh(random_, cell, true));
  }
}

TEST_P(Coverage, AFanOfHugeTrianglesCoversEachSampleOnce) {
  for (const float reach : {1e3F, 2e4F, 1e6F, 1e9F}) {
    SCOPED_TRACE(reach);
    const Vertex hub{random_.between(0, kWidth), random_.between(0, kHeight)};
    Vertices rim;
    for (int i = 0; i < 23; ++i) {
      const float angle = (static_cast<float>(i) + random_.between(0, 0.8F)) * 6.2831853F / 23;
      const float radius = reach * random_.between(0.5F, 2);
      rim.push_back({hub.x + radius * std::cos(angle), hub.y + radius * std::sin(angle)});
    }
    Vertices fan;
    for (size_t i = 0; i < rim.size(); ++i) fan.insert(fan.end(), {hub, rim[i], rim[(i + 1) % rim.size()]});
    expect_each_sample_once(fan);
  }
}

TEST_P(Coverage, AClosedMeshAroundTheEyeCoversEachSampleOnce) {
  for (int round = 0; round < 8; ++round) {
    SCOPED_TRACE(round);
    // An octahedron in eye space, where w is the distance ahead, and the near plane is at 0.01.
    Vertices tips;
    for (int tip = 0; tip < 6; ++tip) {
      std::array p = {random_.between(-0.3F, 0.3F), random_.between(-0.3F, 0.3F), random_.between(-0.3F, 0.3F)};
      p[tip / 2] = random_.between(1, 3) * (tip % 2 == 0 ? 1.0F : -1.0F);
      tips.push_back({.x = (p[0] / p[2] + 1) * kWidth / 2,
                      .y = (p[1] / p[2] + 1) * kHeight / 2,
                      .z = 1 - 0.01F / p[2],
                      .w = p[2]});
    }
    Vertices mesh;
    for (int face = 0; face < 8; ++face)
      mesh.insert(mesh.end(), {tips[face & 1], tips[2 + (face >> 1 & 1)], tips[4 + (face >> 2)]});
    expect_each_sample_once(mesh);
  }
}

TEST_P(Coverage, SamplesOnAnEdgeFollowTheTopLeftRule) {
  expect_ordered_blend(random_triangles(random_, 3000, 6, GetParam() == VK_SAMPLE_COUNT_1_BIT ? 0.5F : 0.125F));
}

TEST_P(Coverage, PositionsHaveEightSubPixelBits) {
  expect_ordered_blend(random_triangles(random_, 3000, 9, 1.0F / 256));
}

TEST_P(Coverage, TrianglesOfAllSizesBlendInPrimitiveOrder) {
  Vertices mixed;
  for (int round = 0; round < 12; ++round) {
    mixed = join({mixed, random_triangles(random_, 2500, 2, 0.25F), random_triangles(random_, 2, 120, 0.25F),
                  random_triangles(random_, 60, 20, 0.25F)});
  }
  expect_ordered_blend(mixed);
}

TEST_P(Coverage, TiesInDepthGoToTheFirstOrLastTriangleAsTheComparisonSays) {
  Vertices triangles = join({random_triangles(random_, 10, 140, 0.25F), random_triangles(random_, 5000, 7, 0.25F),
                             random_triangles(random_, 10, 140, 0.25F)});
  for (size_t i = 0; i < triangles.size(); i += 3) {
    triangles[i].z = triangles[i + 1].z = triangles[i + 2].z = static_cast<float>(1 + random_.below(3)) / 4;
  }
  for (const VkCompareOp compare : {VK_COMPARE_OP_LESS, VK_COMPARE_OP_LESS_OR_EQUAL}) {
    const kit::Pass pass = float_pass(kWidth, kHeight, GetParam(), VK_FORMAT_D32_SFLOAT);
    paint_unclipped(pass, {.depth_compare = compare}, triangles);
    kit::Pixels<Float4> expected = blank_samples(pass.shape());
    kit::Pixels<float> depth{kWidth, kHeight, std::vector<float>(expected.texels.size(), 1)};
    for (size_t i = 0; i < triangles.size(); i += 3) {
      for_each_covered({&triangles[i], 3}, pass.shape(), [&](uint32_t x, uint32_t y, uint32_t sample) {
        float& nearest = depth(x, y, sample);
        if (compare == VK_COMPARE_OP_LESS ? triangles[i].z >= nearest : triangles[i].z > nearest) return;
        nearest = triangles[i].z;
        expected(x, y, sample) = triangles[i].color;
      });
    }
    EXPECT_TRUE(same_samples(read_samples(pass.color()), expected)) << "comparison " << compare;
  }
}

// The bins overflow many times. The depth and the samples are not stored, yet must outlast each overflow.
TEST_P(Coverage, APassOfMillionsOfVerticesKeepsItsOrderAndItsDepth) {
  constexpr uint32_t kSide = 256;
  constexpr uint32_t kLayers = 32;
  const kit::Shader pixel_triangles = vert(R"(
    layout(location = 0) out vec4 color;
    void main() {
      int pixel = gl_VertexIndex / 3 * 40503 & 65535;
      vec2 corner = vec2[](vec2(0.07, 0.07), vec2(1, 0.07), vec2(0.07, 1))[gl_VertexIndex % 3];
      gl_Position = vec4((vec2(pixel & 255, pixel >> 8) + corner) / 128 - 1, 0.5, 1);
      color = vec4(gl_InstanceIndex * gl_InstanceIndex, gl_InstanceIndex % 2 * 7, gl_InstanceIndex, 1);
    })");
  const kit::Pass pass = make_pass({.width = kSide,
                                    .height = kSide,
                                    .color = kFloatColor,
                                    .depth = VK_FORMAT_D16_UNORM,
                                    .samples = GetParam(),
                                    .transient = true});
  const Box wall{100, 0, 120, kSide};
  render(pass, [&](kit::Commands& commands) {
    paint(commands, pass, {}, rectangle(wall, kRed, 0.25F));
    commands.bind(
        graphics(pass, {.shaders = {pixel_triangles, flat_frag()}, .depth_write = false, .blends = {kOrderedBlend}}));
    vkCmdDraw(commands, 3 * kSide * kSide, kLayers, 0, 0);
  });
  float covered = 0;
  for_each_covered(Vertices{{0.07F, 0.07F}, {1, 0.07F}, {0.07F, 1}}, pass.shape(),
                   [&](uint32_t, uint32_t, uint32_t) { ++covered; });
  Float4 sum = kBlank;
  for (uint32_t layer = 0; layer < kLayers; ++layer) {
    apply_ordered_blend(
        sum, {static_cast<float>(layer * layer), static_cast<float>(layer % 2 * 7), static_cast<float>(layer), 1});
  }
  for (float& channel : sum) channel *= covered / static_cast<float>(GetParam());
  EXPECT_TRUE(matches(read<Float4>(pass.color()),
                      [&](uint32_t x, uint32_t y) { return wall.holds_centre_of(x, y) ? kRed : sum; }));
}

}  // namespace
}  // namespace scoria::test
