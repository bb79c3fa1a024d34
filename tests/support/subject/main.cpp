// The program that the tests of the scoria command capture. Its argument names a scene:
//   sampler    a little of everything, with names that are markup and terminal codes
//   frames     five frames, each of one submit that draws and one that copies to the swapchain
//   layers     a pass of three layers with stencil, and a dispatch that reads by a device address into an image
//   many       one frame of 20,000 draws
//   noise      twelve submits that compress badly
//   crash      one draw, and then a fatal signal
#include <cstdio>
#include <map>

#include "tests/support/painting.h"
#include "tests/support/system.h"

namespace scoria::test {
namespace {

constexpr const char* kHostile = "</script><img src=x onerror=\"document.title='run'\">\x1b[2J\xff";

class Subject : public PaintTest {
 public:
  Subject() {
    open({.extensions = {VK_KHR_SWAPCHAIN_EXTENSION_NAME},
          .instance_extensions = {VK_KHR_SURFACE_EXTENSION_NAME, VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME,
                                  VK_EXT_DEBUG_UTILS_EXTENSION_NAME}});
  }

  void sampler() {
    const kit::Pass first =
        make_pass({.width = 24, .height = 16, .depth = VK_FORMAT_D24_UNORM_S8_UINT, .clear = {{0, 0, 1, 1}}});
    const VkDebugUtilsObjectNameInfoEXT name{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr,
                                             VK_OBJECT_TYPE_IMAGE, reinterpret_cast<uint64_t>(first.color().handle),
                                             kHostile};
    KIT_PROC(device(), vkSetDebugUtilsObjectNameEXT)(device(), &name);
    const kit::Shader with_source = spirv_assembly(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
      OpCapability Shader  OpMemoryModel Logical GLSL450  OpEntryPoint Fragment %main "main"  OpExecutionMode %main OriginUpperLeft
      %file = OpString "<b>.frag"  OpSource GLSL 460 %file "</pre><img src=x> discard;"
      %void = OpTypeVoid  %type = OpTypeFunction %void  %main = OpFunction %void None %type  %start = OpLabel  OpKill  OpFunctionEnd)");
    const VkStencilOpState marks{
        .passOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 255, .reference = 7};
    render(first, [&](kit::Commands& commands) {
      paint(commands, first, {.stencil = marks}, rectangle({2, 2, 14, 12}, kRed, 0.5F));
      paint(commands, first, {}, rectangle({8, 6, 20, 14}, kGreen, 0.75F));
      paint(commands, first, {.blends = {kit::kAlphaBlend}}, rectangle({10, 4, 22, 10}, {1, 1, 1, 0.25F}, 0.25F));
      const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, kHostile};
      KIT_PROC(device(), vkCmdBeginDebugUtilsLabelEXT)(commands, &label);
      paint(commands, first, {.cull = VK_CULL_MODE_FRONT_BIT}, rectangle({1, 1, 23, 15}));
      paint(commands, first, {.shaders = {with_source}}, rectangle({10, 6, 14, 10}));
      KIT_PROC(device(), vkCmdEndDebugUtilsLabelEXT)(commands);
      const VkClearAttachment clear{VK_IMAGE_ASPECT_COLOR_BIT, 0, {{{1, 1, 0, 1}}}};
      const VkClearRect rect{{{0, 0}, {4, 4}}, 0, 1};
      vkCmdClearAttachments(commands, 1, &clear, 1, &rect);
    });
    paint(make_pass(
              {.width = 24, .height = 16, .color = VK_FORMAT_R16G16B16A16_SFLOAT, .samples = VK_SAMPLE_COUNT_4_BIT}),
          {}, {{-20, -20, {2, 0.5F, 0, 1}}, {11.5F, 60}, {11.5F, -20}});
    dispatch(comp("void main() {}"), {}, 2, 3);
    with_swapchain([&] { present(first); });
  }

  void frames() {
    const kit::Pass pass = make_pass({.width = 24, .height = 16});
    with_swapchain([&] {
      for (int frame = 1; frame <= 5; ++frame) {
        paint(pass, {}, rectangle({0, 0, static_cast<float>(frame), 1}));
        present(pass);
      }
    });
  }

  void layers() {
    const kit::ImageDesc shape = {.width = 24, .height = 16, .layers = 3, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY};
    kit::ImageDesc depth = shape;
    depth.format = VK_FORMAT_D24_UNORM_S8_UINT;
    kit::Pass pass = {.colors = {{image(shape)}}};
    pass.depth.image = image(depth);
    pass.depth.clear.depthStencil = {1, 3};
    const kit::Shader to_layer = vert(R"(#extension GL_ARB_shader_viewport_layer_array : require
      layout(location = 0) out vec4 color;
      void main() {
        gl_Position = vec4(gl_VertexIndex & 1, gl_VertexIndex / 2, 0.5, 1);
        gl_Layer = gl_InstanceIndex;
        color = vec4(equal(ivec3(gl_InstanceIndex), ivec3(0, 1, 2)), 1);
      })");
    render(pass, [&](kit::Commands& commands) {
      for (const uint32_t layers : {3, 2}) {
        const VkStencilOpState once = {.passOp = VK_STENCIL_OP_INCREMENT_AND_CLAMP,
                                       .compareOp = VK_COMPARE_OP_EQUAL,
                                       .compareMask = 255,
                                       .writeMask = 255,
                                       .reference = 3};
        commands.bind(graphics(
            pass,
            {.shaders = {to_layer, flat_frag()}, .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, .stencil = once}));
        vkCmdDraw(commands, 4, layers, 0, 0);
      }
    });
    const kit::Buffer shades = buffer(std::vector<float>{0.2F, 0.4F, 0.6F, 0.8F});
    dispatch(comp(R"(#extension GL_EXT_buffer_reference : require
      layout(buffer_reference) readonly buffer Far { float shades[]; };
      layout(binding = 0) uniform Near { Far far; };
      layout(binding = 1, rgba8) writeonly uniform image2D target;
      void main() { imageStore(target, ivec2(gl_WorkGroupID), vec4(far.shades[gl_WorkGroupID.x])); })"),
             {kit::uniform(buffer(std::vector{shades.address})), kit::storage(image({.width = 4, .height = 2}))}, 4, 2);
  }

  // A cell of 8 by 8 pixels for each draw.
  void many() {
    const kit::Pass pass = make_pass({.width = 1600, .height = 800, .depth = VK_FORMAT_D32_SFLOAT});
    const kit::Shader cell = vert(R"(
      layout(push_constant) uniform P { uint n; }; layout(location = 0) out vec4 color;
      void main() {
        gl_Position = vec4((vec2(n % 200, n / 200) + vec2(gl_VertexIndex & 1, gl_VertexIndex / 2)) / vec2(100, 50) - 1, 0.5, 1);
        color = vec4(n % 200, n / 200, 128, 255) / 255;
      })");
    render(pass, {.shaders = {cell, flat_frag()}, .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP},
           [&](kit::Commands& commands) {
             for (uint32_t n = 0; n < 20000; ++n) {
               commands.push(n);
               vkCmdDraw(commands, 4, 1, 0, 0);
             }
           });
  }

  void noise() {
    const kit::Pass pass = make_pass({.width = 128, .height = 128});
    const kit::Shader hash = frag(R"(
      layout(push_constant) uniform P { float seed; }; layout(location = 0) out vec4 color;
      void main() { color = fract(sin(vec4(1, 2, 3, 4) * dot(gl_FragCoord.xy, vec2(seed, 7.7))) * 9999); })");
    for (int i = 1; i <= 12; ++i) {
      render(pass, {.shaders = {fullscreen_vert(), hash}}, [&](kit::Commands& commands) {
        commands.push(static_cast<float>(i) * 1.37F);
        vkCmdDraw(commands, 3, 1, 0, 0);
      });
    }
  }

  void crash() {
    paint(make_pass({.width = 24, .height = 16}), {}, rectangle({0, 0, 8, 8}));
    die();
  }

 private:
  void TestBody() override {}

  void with_swapchain(const std::function<void()>& body) {
    const VkHeadlessSurfaceCreateInfoEXT headless{VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    VkSwapchainCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                  .minImageCount = 3,
                                  .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                  .imageExtent = {24, 16},
                                  .imageArrayLayers = 1,
                                  .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                                  .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                  .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                  .presentMode = VK_PRESENT_MODE_FIFO_KHR};
    kit::check(vkCreateHeadlessSurfaceEXT(device().instance(), &headless, nullptr, &info.surface),
               "vkCreateHeadlessSurfaceEXT");
    kit::check(vkCreateSwapchainKHR(device(), &info, nullptr, &swapchain_), "vkCreateSwapchainKHR");
    uint32_t count = 0;
    vkGetSwapchainImagesKHR(device(), swapchain_, &count, nullptr);
    images_.resize(count);
    vkGetSwapchainImagesKHR(device(), swapchain_, &count, images_.data());
    const VkFenceCreateInfo fence{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    kit::check(vkCreateFence(device(), &fence, nullptr, &acquired_), "vkCreateFence");
    body();
    vkDestroyFence(device(), acquired_, nullptr);
    vkDestroySwapchainKHR(device(), swapchain_, nullptr);
    vkDestroySurfaceKHR(device().instance(), info.surface, nullptr);
  }

  void present(const kit::Pass& pass) {
    uint32_t index = 0;
    kit::check(vkAcquireNextImageKHR(device(), swapchain_, UINT64_MAX, VK_NULL_HANDLE, acquired_, &index),
               "vkAcquireNextImageKHR");
    vkWaitForFences(device(), 1, &acquired_, VK_TRUE, UINT64_MAX);
    vkResetFences(device(), 1, &acquired_);
    run([&](kit::Commands& commands) {
      const auto transition = [&](VkImageLayout from, VkImageLayout to) {
        const VkImageMemoryBarrier barrier{VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                           nullptr,
                                           VK_ACCESS_MEMORY_WRITE_BIT,
                                           VK_ACCESS_MEMORY_WRITE_BIT,
                                           from,
                                           to,
                                           0,
                                           0,
                                           images_[index],
                                           pass.color().range()};
        vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                             nullptr, 0, nullptr, 1, &barrier);
      };
      const VkImageSubresourceLayers layer{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
      const VkImageBlit whole{layer, {{}, {24, 16, 1}}, layer, {{}, {24, 16, 1}}};
      transition(VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
      vkCmdBlitImage(commands, pass.color(), VK_IMAGE_LAYOUT_GENERAL, images_[index], VK_IMAGE_LAYOUT_GENERAL, 1,
                     &whole, VK_FILTER_NEAREST);
      transition(VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    });
    const VkPresentInfoKHR info{VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, nullptr, 0, nullptr, 1, &swapchain_, &index};
    kit::check(vkQueuePresentKHR(device().queue(), &info), "vkQueuePresentKHR");
    vkQueueWaitIdle(device().queue());
  }

  VkSwapchainKHR swapchain_ = VK_NULL_HANDLE;
  VkFence acquired_ = VK_NULL_HANDLE;
  std::vector<VkImage> images_;
};

}  // namespace
}  // namespace scoria::test

int main(int count, char** arguments) {
  using scoria::test::Subject;
  const std::map<std::string, void (Subject::*)()> scenes = {
      {"sampler", &Subject::sampler}, {"frames", &Subject::frames}, {"layers", &Subject::layers},
      {"many", &Subject::many},       {"noise", &Subject::noise},   {"crash", &Subject::crash}};
  if (count != 2 || !scenes.contains(arguments[1])) {
    std::fputs("usage: capture-subject SCENE\n", stderr);
    return 2;
  }
  (Subject().*scenes.at(arguments[1]))();
  return testing::Test::HasFailure() ? 1 : 0;
}
