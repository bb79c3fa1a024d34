// Where a fragment shader runs among the tests and the other fragments: exported stencil references, feedback loops and
// interlocks.
#include "tests/support/painting.h"

namespace scoria::test {
namespace {

class ShaderOrder : public PaintTest {
 protected:
  void SetUp() override {
    open({.extensions = {VK_EXT_SHADER_STENCIL_EXPORT_EXTENSION_NAME, VK_EXT_FRAGMENT_SHADER_INTERLOCK_EXTENSION_NAME,
                         VK_EXT_ATTACHMENT_FEEDBACK_LOOP_LAYOUT_EXTENSION_NAME,
                         VK_EXT_ATTACHMENT_FEEDBACK_LOOP_DYNAMIC_STATE_EXTENSION_NAME},
          .more_features = &interlock_});
  }

  // The draw writes depth 0 over the clear value 1, and its colour is the depth that it samples.
  void expect_old_depth(bool dynamic) {
    const kit::Pass pass = float_pass(8, 8, VK_SAMPLE_COUNT_1_BIT, VK_FORMAT_D32_SFLOAT);
    kit::GraphicsDesc desc{.shaders = {fullscreen_vert(), frag(R"(
      layout(binding = 0) uniform sampler2D depth;
      layout(location = 0) out vec4 color;
      void main() { color = texelFetch(depth, ivec2(gl_FragCoord), 0).rrrr; })")},
                           .bindings = {kit::sampled(pass.depth.image, sampler({.filter = VK_FILTER_NEAREST}))}};
    if (dynamic) {
      desc.dynamic = {VK_DYNAMIC_STATE_ATTACHMENT_FEEDBACK_LOOP_ENABLE_EXT};
    } else {
      desc.adjust = [](auto& info) { info.flags |= VK_PIPELINE_CREATE_DEPTH_STENCIL_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT; };
    }
    render(pass, desc, [&](kit::Commands& commands) {
      if (dynamic) KIT_PROC(device(), vkCmdSetAttachmentFeedbackLoopEnableEXT)(commands, VK_IMAGE_ASPECT_DEPTH_BIT);
      vkCmdDraw(commands, 3, 1, 0, 0);
    });
    EXPECT_TRUE(all_are(read<Float4>(pass.color()), kWhite));
    EXPECT_TRUE(all_are(read<float>(pass.depth.image), 0.0F));
  }

  VkPhysicalDeviceAttachmentFeedbackLoopDynamicStateFeaturesEXT dynamic_loop_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ATTACHMENT_FEEDBACK_LOOP_DYNAMIC_STATE_FEATURES_EXT};
  VkPhysicalDeviceAttachmentFeedbackLoopLayoutFeaturesEXT loop_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ATTACHMENT_FEEDBACK_LOOP_LAYOUT_FEATURES_EXT, &dynamic_loop_};
  VkPhysicalDeviceFragmentShaderInterlockFeaturesEXT interlock_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADER_INTERLOCK_FEATURES_EXT, &loop_};
};

TEST_F(ShaderOrder, AnExportedReferenceIsTestedAndWritten) {
  const kit::Pass pass = float_pass(9, 9, VK_SAMPLE_COUNT_1_BIT, VK_FORMAT_D32_SFLOAT_S8_UINT);
  const VkStencilOpState replace{
      VK_STENCIL_OP_KEEP, VK_STENCIL_OP_REPLACE, VK_STENCIL_OP_KEEP, VK_COMPARE_OP_NOT_EQUAL, 1, 0xff, 77};
  draw(pass,
       {.shaders = {fullscreen_vert(), frag(R"(
    #extension GL_ARB_shader_stencil_export : require
    void main() { gl_FragStencilRefARB = 256 + int(gl_FragCoord.x) + 16 * int(gl_FragCoord.y); })")},
        .stencil = replace},
       3);
  EXPECT_TRUE(matches(read<uint8_t>(pass.depth.image, {.aspect = VK_IMAGE_ASPECT_STENCIL_BIT}),
                      [](uint32_t x, uint32_t y) { return static_cast<uint8_t>(x % 2 != 0 ? x + 16 * y : 0); }));
}

TEST_F(ShaderOrder, AFeedbackLoopSamplesTheDepthFromBeforeTheFragment) { expect_old_depth(false); }
TEST_F(ShaderOrder, AFeedbackLoopCanBeDynamic) { expect_old_depth(true); }

TEST_F(ShaderOrder, APixelInterlockOrdersFragmentsThatShareNoSample) {
  // Each strip is a quarter of a pixel wide and covers one of its four samples.
  Vertices strips;
  for (const float quarter : {2.0F, 0.0F, 3.0F, 1.0F}) {
    const Box box{quarter / 4, -8, (quarter + 1) / 4, 8};
    strips = join({strips, rectangle(box, {quarter + 1, 0, 0, 0})});
  }
  const kit::Buffer digits = zeroed_buffer(4);
  paint(float_pass(1, 1, VK_SAMPLE_COUNT_4_BIT),
        {.shaders = {frag(R"(
    #extension GL_ARB_fragment_shader_interlock : require
    layout(pixel_interlock_ordered) in;
    layout(binding = 0) coherent buffer Out { uint digits; };
    layout(location = 0) flat in vec4 digit;
    void main() {
      beginInvocationInterlockARB();
      digits = digits * 10 + uint(digit.x);
      endInvocationInterlockARB();
    })")},
         .bindings = {kit::storage(digits)}},
        strips);
  EXPECT_EQ(digits.as<uint32_t>()[0], 3142U);
}

}  // namespace
}  // namespace scoria::test
