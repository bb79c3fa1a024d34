// Interpolation, and the coverage that a fragment shader sees and changes.
#include <bit>

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

class FragmentStage : public DeviceTest {
 protected:
  // With several samples, the average of each pixel's.
  kit::Pixels<Float4> shade(kit::GraphicsDesc desc, VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT) {
    const kit::Pass pass =
        make_pass({.width = 18, .height = 18, .color = VK_FORMAT_R32G32B32A32_SFLOAT, .samples = samples});
    if (desc.shaders.size() == 1) desc.shaders.insert(desc.shaders.begin(), fullscreen_vert());
    draw(pass, desc, 3);
    return read<Float4>(pass.color());
  }
};

TEST_F(FragmentStage, InputsFollowTheirQualifiers) {
  const auto pixels = shade({.shaders = {vert(R"(
    layout(location = 0) out float smooth_value;
    layout(location = 1) out float linear_value;
    layout(location = 2) out float flat_value;
    void main() {
      float w = gl_VertexIndex == 1 ? 4 : 1;
      gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0, 1) * w;
      smooth_value = linear_value = flat_value = gl_VertexIndex == 1 ? 3 : 2;
    })"),
                                         frag(R"(
    layout(location = 0) in float smooth_value;
    layout(location = 1) noperspective in float linear_value;
    layout(location = 2) flat in float flat_value;
    layout(location = 0) out vec4 color;
    void main() { color = vec4(smooth_value, linear_value, flat_value, gl_FragCoord.w); })")}});
  for (uint32_t i = 0; i < 18 * 18; ++i) {
    const double b = (i % 18 + 0.5) / 36;
    const double inverse_w = 1 - b + b / 4;
    ASSERT_NEAR(pixels.texels[i][0], 2 + b / 4 / inverse_w, 1e-5);
    ASSERT_NEAR(pixels.texels[i][1], 2 + b, 1e-5);
    ASSERT_EQ(pixels.texels[i][2], 2);
    ASSERT_NEAR(pixels.texels[i][3], inverse_w, 1e-5);
  }
}

TEST_F(FragmentStage, AnOffsetOrASampleMovesTheInterpolation) {
  const auto pixels = shade({.shaders = {frag(R"(
    layout(location = 0) in vec2 uv;
    layout(location = 0) out vec4 color;
    void main() {
      int chosen = int(gl_FragCoord.x) % 4;
      color = vec4(interpolateAtOffset(uv, vec2(0.25, -0.125)), interpolateAtSample(uv, chosen)) * 18;
    })")}},
                            VK_SAMPLE_COUNT_4_BIT);
  constexpr Float2 kStandard[] = {{0.375, 0.125}, {0.875, 0.375}, {0.125, 0.625}, {0.625, 0.875}};
  for (uint32_t y = 0; y < 18; ++y) {
    for (uint32_t x = 0; x < 18; ++x) {
      const Float4 expected = {x + 0.75f, y + 0.375f, x + kStandard[x % 4][0], y + kStandard[x % 4][1]};
      for (int c = 0; c < 4; ++c) ASSERT_NEAR(pixels(x, y)[c], expected[c], 1e-4) << x << " " << y << " " << c;
    }
  }
}

TEST_F(FragmentStage, ACentroidLiesInsideItsPrimitive) {
  const auto pixels = shade({.shaders = {vert(R"(
    layout(location = 0) out vec3 weights;
    void main() {
      weights = vec3(equal(ivec3(gl_VertexIndex), ivec3(0, 1, 2)));
      gl_Position = vec4(mat3x2(-0.9, -0.8, 0.9, -0.3, -0.2, 0.9) * weights, 0, 1);
    })"),
                                         frag(R"(
    layout(location = 0) centroid in vec3 weights;
    layout(location = 0) out vec4 color;
    void main() { color = vec4(any(lessThan(weights, vec3(-1e-3))), gl_SampleMaskIn[0] != 15, 0, 0); })")}},
                            VK_SAMPLE_COUNT_4_BIT);
  int partly_covered = 0;
  for (const Float4& pixel : pixels.texels) {
    ASSERT_EQ(pixel[0], 0);
    partly_covered += pixel[1] > 0;
  }
  EXPECT_GT(partly_covered, 20);
}

TEST_F(FragmentStage, SampleShadingRunsOnceForEachSample) {
  const auto pixels = shade({.shaders = {frag(R"(
    layout(location = 0) out vec4 color;
    void main() {
      color = vec4(gl_SampleID, gl_SampleMaskIn[0], fract(gl_FragCoord.xy) == gl_SamplePosition, 1);
    })")}},
                            VK_SAMPLE_COUNT_4_BIT);
  EXPECT_TRUE(all_are(pixels, {1.5, 15 / 4.0, 1, 1}));
}

TEST_F(FragmentStage, TheSampleMaskAndAlphaBothCutCoverage) {
  const auto pixels = shade({.shaders = {frag(R"(
    layout(location = 0) out vec4 color;
    void main() {
      gl_SampleMask[0] = int(gl_FragCoord.x);
      color = vec4(4, 0, 0, int(gl_FragCoord.y) % 2);
    })")},
                             .alpha_to_coverage = true},
                            VK_SAMPLE_COUNT_4_BIT);
  EXPECT_TRUE(matches(pixels, [](uint32_t x, uint32_t y) {
    const auto kept = static_cast<float>(y % 2 * std::popcount(x % 16));
    return Float4{kept, 0, 0, kept / 4};
  }));
}

TEST_F(FragmentStage, ADemotedLaneServesDerivativesButWritesNothing) {
  const auto pixels = shade({.shaders = {frag(R"(
    #extension GL_EXT_demote_to_helper_invocation : require
    layout(location = 0) out vec4 color;
    void main() {
      if (int(gl_FragCoord.x) % 2 == 1) demote;
      color = vec4(dFdxFine(gl_FragCoord.x * 3), dFdxFine(float(helperInvocationEXT())), 0, 1);
    })")}});
  EXPECT_TRUE(matches(pixels, [](uint32_t x, uint32_t) { return x % 2 ? Float4{} : Float4{3, 1, 0, 1}; }));
}

}  // namespace
}  // namespace scoria::test
