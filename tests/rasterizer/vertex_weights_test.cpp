// Barycentric coordinates and per-vertex inputs, and the viewport states that move vertices.
#include "tests/rasterizer/extension_test.h"

namespace scoria::test {
namespace {

constexpr uint32_t kSide = 64;

class Barycentrics : public ExtensionTest {
 protected:
  Barycentrics() : ExtensionTest({VK_KHR_FRAGMENT_SHADER_BARYCENTRIC_EXTENSION_NAME}, &features) {}

  static kit::Shader showing(const std::string& value) {
    return frag(R"(#extension GL_EXT_fragment_shader_barycentric : require
      layout(location = 0) pervertexEXT in vec4 colors[];
      layout(location = 0) out vec4 color;
      void main() { color = vec4()" +
                value + ", 1); }");
  }

  static inline VkPhysicalDeviceFragmentShaderBarycentricFeaturesKHR features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADER_BARYCENTRIC_FEATURES_KHR};
  const kit::Pass pass_ = float_pass(kSide, kSide);
};

TEST_F(Barycentrics, WeightsAreThoseOfTheWholeTriangleWithAndWithoutPerspective) {
  // The far plane cuts it outside the picture.
  const Vertices triangle = {{0, 0, kWhite, 0, 1}, {0, 256, kWhite, 2, 2}, {128, 0, kWhite, 0, 4}};
  for (const bool perspective : {false, true}) {
    paint(pass_, {.shaders = {showing(perspective ? "gl_BaryCoordEXT" : "gl_BaryCoordNoPerspEXT")}}, triangle);
    const auto model = [&](uint32_t x, uint32_t y, auto) {
      Float4 weights{0, (to_float(y) + 0.5F) / 256, (to_float(x) + 0.5F) / 128, 1};
      weights[0] = 1 - weights[1] - weights[2];
      if (!perspective) return weights;
      const float sum = weights[0] + weights[1] / 2 + weights[2] / 4;
      return Float4{weights[0] / sum, weights[1] / 2 / sum, weights[2] / 4 / sum, 1};
    };
    EXPECT_TRUE(shows(pass_, model, 1e-5F)) << "perspective " << perspective;
  }
}

TEST_F(Barycentrics, MissingVerticesRepeatTheLastAndWeighNothing) {
  const Vertices ends = {{0, 0.5F, {1}, 0, 1, 3}, {8, 0.5F, {2}}};
  const auto first_pixel = [&](VkPrimitiveTopology topology, const char* value) {
    paint(pass_, {.shaders = {showing(value)}, .topology = topology}, ends);
    return read<Float4>(pass_.color())(0, 0);
  };
  const char* const values = "colors[0].x, colors[1].x, colors[2].x";
  EXPECT_EQ(first_pixel(VK_PRIMITIVE_TOPOLOGY_LINE_LIST, values), (Float4{1, 2, 2, 1}));
  EXPECT_EQ(first_pixel(VK_PRIMITIVE_TOPOLOGY_POINT_LIST, values), (Float4{1, 1, 1, 1}));
  EXPECT_EQ(first_pixel(VK_PRIMITIVE_TOPOLOGY_LINE_LIST, "gl_BaryCoordEXT"), (Float4{0.9375F, 0.0625F, 0, 1}));
  EXPECT_EQ(first_pixel(VK_PRIMITIVE_TOPOLOGY_POINT_LIST, "gl_BaryCoordEXT"), (Float4{1, 0, 0, 1}));
}

class ViewportExtensions : public ExtensionTest {
 protected:
  ViewportExtensions()
      : ExtensionTest({VK_NV_VIEWPORT_SWIZZLE_EXTENSION_NAME, VK_NV_CLIP_SPACE_W_SCALING_EXTENSION_NAME}) {}

  const kit::Pass pass_ = float_pass(kSide, kSide);
};

TEST_F(ViewportExtensions, ASwizzleComesBeforeClipping) {
  static constexpr VkViewportSwizzleNV kSwizzle{
      VK_VIEWPORT_COORDINATE_SWIZZLE_NEGATIVE_Y_NV, VK_VIEWPORT_COORDINATE_SWIZZLE_POSITIVE_X_NV,
      VK_VIEWPORT_COORDINATE_SWIZZLE_NEGATIVE_Z_NV, VK_VIEWPORT_COORDINATE_SWIZZLE_POSITIVE_W_NV};
  const VkPipelineViewportSwizzleStateCreateInfoNV state{
      VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_SWIZZLE_STATE_CREATE_INFO_NV, nullptr, 0, 1, &kSwizzle};
  paint(pass_, chained({}, state, kViewports), rectangle({4, 10, 30, 20}, kWhite, -0.5F));
  const Box turned{kSide - 20, 4, kSide - 10, 30};
  EXPECT_TRUE(shows(pass_, [&](uint32_t x, uint32_t y, auto) { return white_if(turned.holds_centre_of(x, y)); }));
}

TEST_F(ViewportExtensions, WIsScaledAfterClipping) {
  static constexpr VkViewportWScalingNV kFactors{1, 0};
  const VkPipelineViewportWScalingStateCreateInfoNV state{
      VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_W_SCALING_STATE_CREATE_INFO_NV, nullptr, VK_TRUE, 1, &kFactors};
  // What is left, 0 <= x <= 1 and -1 <= y <= 1, is divided by x + 1.
  paint(pass_, chained({}, state, kViewports), rectangle({32, -64, 256, 128}));
  const Vertices shape = {{32, 0}, {32, 64}, {48, 48}, {32, 0}, {48, 48}, {48, 16}};
  kit::Pixels<Float4> expected = blank_samples(pass_.shape());
  for (const size_t first : {0, 3}) {
    for_each_covered(std::span(shape).subspan(first, 3), pass_.shape(),
                     [&](uint32_t x, uint32_t y, uint32_t) { expected(x, y) = kWhite; });
  }
  EXPECT_TRUE(same_samples(read_samples(pass_.color()), expected));
}

}  // namespace
}  // namespace scoria::test
