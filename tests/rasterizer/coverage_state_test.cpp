// State that removes samples or reports them: rectangles, sample locations, and coverage as the shader sees it.
#include "tests/rasterizer/extension_test.h"

namespace scoria::test {
namespace {

constexpr uint32_t kSide = 80;
const Vertices kCover = {{0, 0}, {0, 2 * kSide}, {2 * kSide, 0}};
constexpr VkRect2D kRectangles[] = {{{3, 5}, {70, 10}}, {{60, 9}, {7, 66}}};

bool holds(const VkRect2D& rect, uint32_t x, uint32_t y) {
  return x - rect.offset.x < rect.extent.width && y - rect.offset.y < rect.extent.height;
}

Float4 all(uint32_t value) { return {to_float(value), to_float(value), to_float(value), to_float(value)}; }

class CoverageState : public ExtensionTest {
 protected:
  CoverageState()
      : ExtensionTest(
            {VK_EXT_DISCARD_RECTANGLES_EXTENSION_NAME, VK_NV_SCISSOR_EXCLUSIVE_EXTENSION_NAME,
             VK_EXT_SAMPLE_LOCATIONS_EXTENSION_NAME, VK_EXT_POST_DEPTH_COVERAGE_EXTENSION_NAME,
             VK_NV_FRAGMENT_COVERAGE_TO_COLOR_EXTENSION_NAME, VK_NV_REPRESENTATIVE_FRAGMENT_TEST_EXTENSION_NAME},
            &exclusive) {}

  // Of one pixel, in which samples 0 and 2, on the left, pass the depth test.
  kit::Pass half_hidden_pass(VkFormat color, Vertices& slope) {
    kit::Pass pass =
        make_pass({.color = color, .depth = VK_FORMAT_D32_SFLOAT, .samples = VK_SAMPLE_COUNT_4_BIT, .resolve = false});
    pass.depth.clear.depthStencil.depth = 0.25F;
    slope = {{0, 0}, {0, 2}, {2, 0, kWhite, 1}};
    return pass;
  }

  static inline VkPhysicalDeviceRepresentativeFragmentTestFeaturesNV representative{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_REPRESENTATIVE_FRAGMENT_TEST_FEATURES_NV};
  static inline VkPhysicalDeviceExclusiveScissorFeaturesNV exclusive{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXCLUSIVE_SCISSOR_FEATURES_NV, &representative};
  const kit::Pass pass_ = float_pass(kSide, kSide);
};

TEST_F(CoverageState, DiscardRectanglesKeepOrRemoveTheirUnion) {
  for (const auto mode : {VK_DISCARD_RECTANGLE_MODE_INCLUSIVE_EXT, VK_DISCARD_RECTANGLE_MODE_EXCLUSIVE_EXT}) {
    const VkPipelineDiscardRectangleStateCreateInfoEXT state{
        VK_STRUCTURE_TYPE_PIPELINE_DISCARD_RECTANGLE_STATE_CREATE_INFO_EXT, nullptr, 0, mode, 2, kRectangles};
    paint(pass_, chained({}, state), kCover);
    EXPECT_TRUE(shows(pass_,
                      [&](uint32_t x, uint32_t y, auto) {
                        const bool inside = holds(kRectangles[0], x, y) || holds(kRectangles[1], x, y);
                        return white_if(inside == (mode == VK_DISCARD_RECTANGLE_MODE_INCLUSIVE_EXT));
                      }))
        << "mode " << mode;
  }
}

TEST_F(CoverageState, AnExclusiveScissorRemovesItsInside) {
  const VkPipelineViewportExclusiveScissorStateCreateInfoNV state{
      VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_EXCLUSIVE_SCISSOR_STATE_CREATE_INFO_NV, nullptr, 1, kRectangles};
  paint(pass_, chained({}, state, kViewports), kCover);
  EXPECT_TRUE(shows(pass_, [](uint32_t x, uint32_t y, auto) { return white_if(!holds(kRectangles[0], x, y)); }));
  paint_after(pass_, chained({.dynamic = {VK_DYNAMIC_STATE_EXCLUSIVE_SCISSOR_NV}}, state, kViewports), kCover,
              [&](kit::Commands& commands) {
                KIT_PROC(device(), vkCmdSetExclusiveScissorNV)(commands, 0, 1, kRectangles + 1);
              });
  EXPECT_TRUE(shows(pass_, [](uint32_t x, uint32_t y, auto) { return white_if(!holds(kRectangles[1], x, y)); }));
}

TEST_F(CoverageState, CoverageAndInputsAreTakenAtCustomSampleLocations) {
  static constexpr VkSampleLocationEXT kLocations[] = {{0, 0.9375F}, {0.75F, 0}, {0.25F, 0.25F}, {0.5F, 0.625F}};
  const Box box{10.125F, 20.125F, 70.375F, 66.5F};
  Vertices vertices = rectangle(box);
  for (Vertex& vertex : vertices) vertex.color = {vertex.x, vertex.y};
  const kit::Shader shader = frag(R"(layout(location = 0) sample in vec4 place;
    layout(location = 0) out vec4 color;
    void main() { color = (place + interpolateAtSample(place, gl_SampleID)) / 2; })");
  for (const VkSampleCountFlagBits samples : {VK_SAMPLE_COUNT_1_BIT, VK_SAMPLE_COUNT_4_BIT}) {
    const kit::Pass pass = float_pass(kSide, kSide, samples);
    const VkPipelineSampleLocationsStateCreateInfoEXT state{
        VK_STRUCTURE_TYPE_PIPELINE_SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT,
        nullptr,
        VK_TRUE,
        {VK_STRUCTURE_TYPE_SAMPLE_LOCATIONS_INFO_EXT, nullptr, samples, {1, 1}, samples, kLocations}};
    paint(pass, chained({.shaders = {shader}}, state, kMultisampling), vertices);
    const auto model = [&](uint32_t x, uint32_t y, uint32_t sample) {
      const Float4 at{to_float(x) + kLocations[sample].x, to_float(y) + kLocations[sample].y};
      return at[0] >= box.left && at[0] < box.right && at[1] >= box.top && at[1] < box.bottom ? at : kBlank;
    };
    EXPECT_TRUE(shows(pass, model, 1e-3F)) << samples << " samples";
  }
}

TEST_F(CoverageState, TheSampleMaskInputShowsTheDepthTestOnlyUnderPostDepthCoverage) {
  Vertices slope;
  const kit::Pass pass = half_hidden_pass(kFloatColor, slope);
  for (const std::string modes :
       {"", "layout(early_fragment_tests) in;", "layout(early_fragment_tests, post_depth_coverage) in;"}) {
    const bool post_depth = modes.find("post_depth") != std::string::npos;
    const kit::Shader shader =
        frag(std::string("#extension GL_ARB_post_depth_coverage : require\n") + modes +
             "layout(location = 0) out vec4 color; void main() { color = vec4(gl_SampleMaskIn[0]); }");
    paint(pass, {.shaders = {shader}}, slope);
    EXPECT_TRUE(shows(pass, [&](auto, auto, uint32_t s) {
      return all(s % 2 != 0 ? 0 : post_depth ? 5 : 15);
    })) << modes;
  }
}

TEST_F(CoverageState, CoverageToColourWritesTheFinalMaskWithOrWithoutAShader) {
  Vertices slope;
  kit::Pass pass = half_hidden_pass(VK_FORMAT_R8_UINT, slope);
  pass.colors[0].resolve = image({.format = VK_FORMAT_R8_UINT});
  pass.colors[0].resolve_mode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
  const VkPipelineCoverageToColorStateCreateInfoNV state{
      VK_STRUCTURE_TYPE_PIPELINE_COVERAGE_TO_COLOR_STATE_CREATE_INFO_NV, nullptr, 0, VK_TRUE, 0};
  const kit::Shader shader =
      frag("layout(location = 0) out uint color; void main() { color = 99; gl_SampleMask[0] = 3; }");
  paint(pass, chained({.shaders = {shader}}, state, kMultisampling), slope);
  EXPECT_EQ(read<uint8_t>(pass.color())(0, 0), 1);
  paint(pass, chained({.adjust = [](auto& info) { info.stageCount = 1; }}, state, kMultisampling), slope);
  EXPECT_EQ(read<uint8_t>(pass.color())(0, 0), 5);
}

TEST_F(CoverageState, TheRepresentativeTestShadesSomeOfEachVisiblePrimitive) {
  kit::Pass pass = float_pass(kSide, kSide, VK_SAMPLE_COUNT_1_BIT, VK_FORMAT_D32_SFLOAT);
  pass.depth.clear.depthStencil.depth = 0.5F;
  const kit::Buffer counts = zeroed_buffer(12);
  const kit::Shader shader = frag(R"(layout(early_fragment_tests) in;
    layout(binding = 0) buffer Counts { uint counts[]; };
    void main() { atomicAdd(counts[gl_PrimitiveID], 1); })");
  const VkPipelineRepresentativeFragmentTestStateCreateInfoNV state{
      VK_STRUCTURE_TYPE_PIPELINE_REPRESENTATIVE_FRAGMENT_TEST_STATE_CREATE_INFO_NV, nullptr, VK_TRUE};
  const Vertices hidden = {{0, 0, kWhite, 0.75F}, {0, 50, kWhite, 0.75F}, {50, 0, kWhite, 0.75F}};
  const Vertices tiny = {{70, 70}, {70, 71.5F}, {71.5F, 70}};
  paint(pass,
        chained({.shaders = {shader}, .bindings = {kit::storage(counts)}, .depth_write = false, .blends = {{}}}, state),
        join({kCover, hidden, tiny}));
  EXPECT_GT(counts.as<uint32_t>()[0], 0U);
  EXPECT_LT(counts.as<uint32_t>()[0], kSide * kSide / 16);
  EXPECT_EQ(counts.as<uint32_t>()[1], 0U);
  EXPECT_EQ(counts.as<uint32_t>()[2], 1U);
}

}  // namespace
}  // namespace scoria::test
