// Resolves, sample shading, sample masks and centroid interpolation, at 4 samples.
#include "tests/support/painting.h"

namespace scoria::test {
namespace {

constexpr uint32_t kSide = 70;
constexpr Box kAll{0, 0, kSide, kSide};

class Multisample : public PaintTest {
 protected:
  template <class Model>
  ::testing::AssertionResult samples_are(const Model& model, float tolerance = 0) {
    kit::Pixels<Float4> expected = blank_samples(pass_.shape());
    for (uint32_t i = 0; i < expected.texels.size(); ++i)
      expected.texels[i] = model(i % kSide, i / kSide % kSide, i / kSide / kSide);
    return same_samples(read_samples(pass_.color()), expected, tolerance);
  }

  // The colour of each vertex is its position.
  static Vertices with_positions(Vertices vertices) {
    for (Vertex& vertex : vertices) vertex.color = {vertex.x, vertex.y};
    return vertices;
  }

  const kit::Pass pass_ = float_pass(kSide, kSide, VK_SAMPLE_COUNT_4_BIT);
};

Float2 sample_position(uint32_t x, uint32_t y, uint32_t sample) {
  const Float2 location = sample_location(4, sample);
  return {static_cast<float>(x) + location[0], static_cast<float>(y) + location[1]};
}

TEST_F(Multisample, AResolveAveragesTheSamples) {
  const Vertices triangle = {{1.25F, 2, {0.8F, 0, 0, 0}}, {9, 69.5F}, {68, 30.75F}};
  for (const VkFormat format : {kFloatColor, VK_FORMAT_R8G8B8A8_UNORM}) {
    for (const bool transient : {false, true}) {
      const kit::Pass pass = make_pass(
          {.width = kSide, .height = kSide, .color = format, .samples = VK_SAMPLE_COUNT_4_BIT, .transient = transient});
      paint(pass, {}, triangle);
      kit::Pixels<Float4> expected = blank_samples(pass.color().desc);
      for_each_covered(triangle, pass.shape(), [&](uint32_t x, uint32_t y, uint32_t) { expected(x, y)[0] += 0.2F; });
      EXPECT_TRUE(same_samples(read_samples(pass.color()), expected, 0.002F))
          << "format " << format << ", transient " << transient;
    }
  }
}

TEST_F(Multisample, DepthIsTestedAtEachSampleAndResolvedFromTheFirst) {
  kit::Pass pass = make_pass(
      {.width = 2, .height = 1, .color = kFloatColor, .depth = VK_FORMAT_D32_SFLOAT, .samples = VK_SAMPLE_COUNT_4_BIT});
  pass.depth.clear.depthStencil.depth = 0.75F;
  pass.depth.resolve = image({.format = VK_FORMAT_D32_SFLOAT, .width = 2});
  pass.depth.resolve_mode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
  Vertices slope = rectangle({0, 0, 2, 1});
  for (Vertex& vertex : slope) vertex.z = vertex.x / 2;
  paint(pass, {}, slope);
  EXPECT_EQ(read<Float4>(pass.color()).texels, (std::vector<Float4>{kWhite, {0.5F, 0.5F, 0.5F, 0.5F}}));
  EXPECT_EQ(read<float>(pass.depth.resolve).texels, (std::vector<float>{0.375F / 2, 1.375F / 2}));
}

TEST_F(Multisample, WithoutSampleShadingAllSamplesGetTheCentresValue) {
  paint(pass_, {.shaders = {smooth_frag()}}, with_positions(rectangle(kAll)));
  EXPECT_TRUE(samples_are([](float x, float y, uint32_t) { return Float4{x + 0.5F, y + 0.5F}; }, 1e-3F));
}

TEST_F(Multisample, SampleShadingInterpolatesAtEachSample) {
  REQUIRE_FEATURE(core.sampleRateShading);
  const kit::Shader shader = frag(R"(
    layout(location = 0) sample in vec4 color;
    layout(location = 0) out vec4 o;
    void main() { o = vec4(color.xy, gl_SamplePosition.x, gl_SampleID); })");
  paint(pass_, {.shaders = {shader}}, with_positions(rectangle(kAll)));
  EXPECT_TRUE(samples_are(
      [](uint32_t x, uint32_t y, uint32_t sample) {
        const Float2 position = sample_position(x, y, sample);
        return Float4{position[0], position[1], sample_location(4, sample)[0], static_cast<float>(sample)};
      },
      1e-3F));
}

TEST_F(Multisample, ThePipelineCanAskForSampleShading) {
  REQUIRE_FEATURE(core.sampleRateShading);
  const kit::Shader shader =
      frag("layout(location = 0) out vec4 o; void main() { o = vec4(gl_FragCoord.xy, gl_SampleMaskIn[0], 0); }");
  paint(pass_, {.shaders = {shader}, .sample_shading = true}, rectangle(kAll));
  EXPECT_TRUE(samples_are([](uint32_t x, uint32_t y, uint32_t sample) {
    const Float2 position = sample_position(x, y, sample);
    return Float4{position[0], position[1], static_cast<float>(1 << sample)};
  }));
}

TEST_F(Multisample, TheMasksOfThePipelineAndOfTheShaderBothApply) {
  const kit::Shader shader =
      frag("layout(location = 0) out vec4 o; void main() { gl_SampleMask[0] = int(gl_FragCoord.x); o = vec4(1); }");
  paint(pass_, {.shaders = {shader}, .sample_mask = 0b1101}, rectangle(kAll));
  EXPECT_TRUE(
      samples_are([](uint32_t x, uint32_t, uint32_t sample) { return (x & 0b1101) >> sample & 1 ? kWhite : kBlank; }));
}

TEST_F(Multisample, AlphaOfZeroCoversNothingAndAlphaOfOneEverything) {
  paint(pass_, {.alpha_to_coverage = true},
        join({rectangle({0, 0, 30, kSide}, {1, 1, 1, 0}), rectangle({30, 0, kSide, kSide})}));
  EXPECT_TRUE(samples_are([](uint32_t x, uint32_t, uint32_t) { return x < 30 ? kBlank : kWhite; }));
}

TEST_F(Multisample, ACentroidLiesInsideThePrimitive) {
  const kit::Shader shader = frag(R"(
    layout(location = 0) centroid in vec4 color;
    layout(location = 0) out vec4 o;
    void main() { o = vec4(color.x >= 10.75); })");
  paint(pass_, {.shaders = {shader}}, with_positions(rectangle({10.75F, 0, kSide, kSide})));
  EXPECT_TRUE(samples_are([](uint32_t x, uint32_t y, uint32_t sample) {
    return sample_position(x, y, sample)[0] > 10.75F ? kWhite : kBlank;
  }));
}

}  // namespace
}  // namespace scoria::test
