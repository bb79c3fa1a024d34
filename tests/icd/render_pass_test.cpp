// Render pass objects, suspended instances and secondary command buffers.
#include "tests/icd/api_fixture.h"

namespace scoria::test {
namespace {

constexpr VkFormat kFormat = VK_FORMAT_R8G8B8A8_UNORM;
constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
constexpr uint32_t kSize = 8;

class RenderPasses : public ApiTest {
 protected:
  static VkAttachmentDescription cleared(VkAttachmentStoreOp store,
                                         VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT) {
    return {0,
            kFormat,
            samples,
            VK_ATTACHMENT_LOAD_OP_CLEAR,
            store,
            VK_ATTACHMENT_LOAD_OP_DONT_CARE,
            VK_ATTACHMENT_STORE_OP_DONT_CARE,
            kGeneral,
            kGeneral};
  }

  kit::Image attachment(kit::ImageDesc desc = {}) {
    desc.width = desc.height = kSize;
    desc.usage =
        VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    return image(desc);
  }

  // Each subpass depends on the one before it.
  VkRenderPass render_pass(const std::vector<VkAttachmentDescription>& attachments,
                           const std::vector<VkSubpassDescription>& subpasses, const void* next = nullptr) {
    std::vector<VkSubpassDependency> order;
    for (uint32_t i = 1; i < size(subpasses); ++i) {
      order.push_back({i - 1, i, VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT, VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                       VK_ACCESS_MEMORY_WRITE_BIT, VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT});
    }
    return make(vkCreateRenderPass, vkDestroyRenderPass,
                {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, next, 0, size(attachments), attachments.data(),
                 size(subpasses), subpasses.data(), size(order), order.data()});
  }

  // Every attachment clears to (51, 0, 0, 0).
  void begin(VkCommandBuffer commands, VkRenderPass pass, const std::vector<VkImageView>& views) {
    VkFramebuffer framebuffer =
        make(vkCreateFramebuffer, vkDestroyFramebuffer,
             {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, size(views), views.data(), kSize, kSize, 1});
    const std::vector clears(views.size(), VkClearValue{{{0.2F, 0, 0, 0}}});
    const VkRenderPassBeginInfo info{
        VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass, framebuffer, kArea, size(clears), clears.data()};
    vkCmdBeginRenderPass(commands, &info, VK_SUBPASS_CONTENTS_INLINE);
    cover_area(commands);
  }

  static void cover_area(VkCommandBuffer commands) {
    const VkViewport viewport{0, 0, kSize, kSize, 0, 1};
    vkCmdSetViewport(commands, 0, 1, &viewport);
    vkCmdSetScissor(commands, 0, 1, &kArea);
  }

  kit::Pipeline for_subpass(VkRenderPass pass, uint32_t subpass, const kit::Image& target, kit::GraphicsDesc desc) {
    desc.adjust = [=](VkGraphicsPipelineCreateInfo& info) {
      info.pNext = nullptr;
      info.renderPass = pass;
      info.subpass = subpass;
    };
    return graphics({.colors = {{target}}}, desc);
  }

  static kit::GraphicsDesc adding() {
    return {.shaders = {fullscreen_vert(), pushed_color_frag()}, .blends = {kit::kAdditive}};
  }

  // Adds 51 to green.
  static void add_green(VkCommandBuffer commands, const kit::Pipeline& pipeline) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    vkCmdPushConstants(commands, pipeline.layout, VK_SHADER_STAGE_ALL, 0, 16, Float4{0, 0.2F, 0, 0}.data());
    vkCmdDraw(commands, 3, 1, 0, 0);
  }

  static constexpr VkRect2D kArea{{0, 0}, {kSize, kSize}};
  static constexpr VkAttachmentReference kFirst{0, kGeneral};
  static constexpr VkAttachmentReference kSecond{1, kGeneral};
};

TEST_F(RenderPasses, AnAttachmentIsClearedOnceAndKeptUntilItsLastUse) {
  const kit::Image transient = attachment();
  const kit::Image result = attachment();
  const VkSubpassDescription adds{.colorAttachmentCount = 1, .pColorAttachments = &kFirst};
  const VkSubpassDescription reads{.inputAttachmentCount = 1,
                                   .pInputAttachments = &kFirst,
                                   .colorAttachmentCount = 1,
                                   .pColorAttachments = &kSecond};
  VkRenderPass pass = render_pass({cleared(VK_ATTACHMENT_STORE_OP_DONT_CARE), cleared(VK_ATTACHMENT_STORE_OP_STORE)},
                                  {adds, adds, reads});
  const kit::Shader swap = frag(R"(
    layout(input_attachment_index = 0, binding = 0) uniform subpassInput earlier;
    layout(location = 0) out vec4 color;
    void main() { color = subpassLoad(earlier).abgr; })");
  const std::array adders = {for_subpass(pass, 0, transient, adding()), for_subpass(pass, 1, transient, adding())};
  const kit::Pipeline reader =
      for_subpass(pass, 2, result,
                  {.shaders = {fullscreen_vert(), swap},
                   .bindings = {{.type = VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .image = transient}}});
  run([&](kit::Commands& commands) {
    begin(commands, pass, {transient.view, result.view});
    for (const kit::Pipeline& adder : adders) {
      add_green(commands, adder);
      vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    }
    commands.bind(reader);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRenderPass(commands);
  });
  EXPECT_TRUE(all_are(read(result), {0, 0, 102, 51}));
}

TEST_F(RenderPasses, EachViewIsClearedAtItsOwnFirstUse) {
  const kit::Image layers = attachment({.layers = 2, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  const VkSubpassDescription adds{.colorAttachmentCount = 1, .pColorAttachments = &kFirst};
  const std::array<uint32_t, 2> masks = {0b01, 0b11};
  const VkRenderPassMultiviewCreateInfo views{VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO, nullptr, 2,
                                              masks.data()};
  VkRenderPass pass = render_pass({cleared(VK_ATTACHMENT_STORE_OP_STORE)}, {adds, adds}, &views);
  const std::array adders = {for_subpass(pass, 0, layers, adding()), for_subpass(pass, 1, layers, adding())};
  run([&](kit::Commands& commands) {
    begin(commands, pass, {layers.view});
    add_green(commands, adders[0]);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    cover_area(commands);
    add_green(commands, adders[1]);
    vkCmdEndRenderPass(commands);
  });
  const auto pixels = read(layers);
  EXPECT_EQ(pixels(3, 5, 0), (Rgba8{51, 102, 0, 0}));
  EXPECT_EQ(pixels(3, 5, 1), (Rgba8{51, 51, 0, 0}));
}

TEST_F(RenderPasses, ASubpassResolvesSamplesThatAreNotStored) {
  const kit::Image samples = attachment({.samples = VK_SAMPLE_COUNT_4_BIT});
  const kit::Image result = attachment();
  VkRenderPass pass = render_pass(
      {cleared(VK_ATTACHMENT_STORE_OP_DONT_CARE, VK_SAMPLE_COUNT_4_BIT), cleared(VK_ATTACHMENT_STORE_OP_STORE)},
      {{.colorAttachmentCount = 1, .pColorAttachments = &kFirst, .pResolveAttachments = &kSecond}});
  kit::GraphicsDesc desc = adding();
  desc.sample_mask = 0b0111;
  const kit::Pipeline adder = for_subpass(pass, 0, samples, desc);
  run([&](kit::Commands& commands) {
    begin(commands, pass, {samples.view, result.view});
    add_green(commands, adder);
    vkCmdEndRenderPass(commands);
  });
  EXPECT_TRUE(all_are(read(result), {51, 38, 0, 0}));
}

TEST_F(RenderPasses, AResumedInstanceGoesOnWhereItWasSuspended) {
  const kit::Pass pass =
      make_pass({.width = kSize, .height = kSize, .samples = VK_SAMPLE_COUNT_4_BIT, .transient = true});
  const kit::Pipeline adder = graphics(pass, adding());
  run([&](kit::Commands& commands) {
    for (const VkRenderingFlags flags : {VK_RENDERING_SUSPENDING_BIT, VK_RENDERING_RESUMING_BIT}) {
      commands.begin(pass, flags);
      add_green(commands, adder);
      vkCmdEndRendering(commands);
    }
  });
  EXPECT_TRUE(all_are(read(pass.color()), {0, 102, 0, 0}));
}

TEST_F(RenderPasses, SecondaryCommandBuffersDrawIntoThePrimarysInstance) {
  const kit::Pass pass = make_pass({.width = kSize, .height = kSize});
  const kit::Pipeline adder = graphics(pass, adding());
  const VkCommandBufferInheritanceRenderingInfo rendering{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
      .colorAttachmentCount = 1,
      .pColorAttachmentFormats = &kFormat,
      .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
  std::array<VkCommandBuffer, 3> secondaries{};
  for (VkCommandBuffer& secondary : secondaries) {
    secondary = command_buffer(VK_COMMAND_BUFFER_LEVEL_SECONDARY, &rendering);
    cover_area(secondary);
    add_green(secondary, adder);
    ASSERT_EQ(vkEndCommandBuffer(secondary), VK_SUCCESS);
  }
  run([&](kit::Commands& commands) {
    commands.begin(pass, VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT);
    vkCmdExecuteCommands(commands, 3, secondaries.data());
    commands.end();
  });
  EXPECT_TRUE(all_are(read(pass.color()), {0, 153, 0, 0}));
}

}  // namespace
}  // namespace scoria::test
