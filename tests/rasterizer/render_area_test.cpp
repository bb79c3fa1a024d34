// A pass touches its render area alone, whether the image is in blocks or, as shaders can read it, in rows.
#include "tests/support/painting.h"

namespace scoria::test {
namespace {

constexpr uint32_t kWidth = 1300;
constexpr uint32_t kHeight = 200;
constexpr Rgba8 kCleared = {0, 255, 0, 255};
constexpr Rgba8 kDrawn = {255, 0, 0, 255};

Rgba8 original(uint32_t x, uint32_t y) {
  return {static_cast<uint8_t>(x), static_cast<uint8_t>(x >> 8), static_cast<uint8_t>(y), 7};
}

class RenderArea : public PaintTest, public testing::WithParamInterface<VkImageUsageFlags> {
 protected:
  void render_box(kit::Commands& commands, const kit::Pass& pass, const VkRenderingAttachmentInfo& attachment,
                  const Box& area, const Box& drawn) {
    const VkRenderingInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
        .renderArea = {{static_cast<int32_t>(area.left), static_cast<int32_t>(area.top)},
                       {static_cast<uint32_t>(area.right - area.left), static_cast<uint32_t>(area.bottom - area.top)}},
        .layerCount = 1,
        .colorAttachmentCount = 1,
        .pColorAttachments = &attachment};
    const VkViewport viewport = {0, 0, static_cast<float>(pass.shape().width), static_cast<float>(pass.shape().height),
                                 0, 1};
    vkCmdBeginRendering(commands, &info);
    vkCmdSetViewport(commands, 0, 1, &viewport);
    vkCmdSetScissor(commands, 0, 1, &info.renderArea);
    paint(commands, pass, {}, rectangle(drawn, kRed));
    commands.end();
  }

  void check(const Box& area, VkAttachmentLoadOp load) {
    std::vector<Rgba8> texels;
    for (uint32_t i = 0; i < kWidth * kHeight; ++i) texels.push_back(original(i % kWidth, i / kWidth));
    constexpr VkImageUsageFlags kUsage =
        VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    const kit::Pass pass = {
        .colors = {{.image = image({.width = kWidth, .height = kHeight, .usage = kUsage | GetParam()}, texels)}}};
    const VkRenderingAttachmentInfo attachment = {.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                                  .imageView = pass.color().view,
                                                  .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                                  .loadOp = load,
                                                  .clearValue = {.color = {.float32 = {0, 1, 0, 1}}}};
    const Box drawn{1201, 131, 1222, 150};
    run([&](kit::Commands& commands) { render_box(commands, pass, attachment, area, drawn); });
    EXPECT_TRUE(matches(read(pass.color()), [&](uint32_t x, uint32_t y) {
      if (!area.holds_centre_of(x, y)) return original(x, y);
      return drawn.holds_centre_of(x, y) ? kDrawn : load == VK_ATTACHMENT_LOAD_OP_CLEAR ? kCleared : original(x, y);
    }));
  }
};

TEST_P(RenderArea, FarFromTheOriginIsClearedOrKept) {
  check({1190, 127, 1213, 161}, VK_ATTACHMENT_LOAD_OP_CLEAR);
  check({1190, 127, 1213, 161}, VK_ATTACHMENT_LOAD_OP_LOAD);
}

TEST_P(RenderArea, WithLongRowsOfEmptyTilesIsCleared) { check({3, 61, 1297, 197}, VK_ATTACHMENT_LOAD_OP_CLEAR); }

// Such a pass renders in the worker's memory and writes past the caches.
TEST_P(RenderArea, OfALargePassIsClearedDrawnAndResolved) {
  constexpr VkImageUsageFlags kUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
  for (const VkSampleCountFlagBits samples : {VK_SAMPLE_COUNT_1_BIT, VK_SAMPLE_COUNT_4_BIT}) {
    const uint32_t height = 804 / samples;
    kit::ImageDesc desc = {.format = kFloatColor, .width = 1001, .height = height, .usage = kUsage | GetParam()};
    const kit::Image resolved = image(desc);
    desc.samples = samples;
    const kit::Pass pass = {.colors = {{.image = image(desc)}}};
    const bool resolves = samples != VK_SAMPLE_COUNT_1_BIT;
    const Box drawn{950, 60, 1001, 131};
    const auto run_pass = [&](VkAttachmentLoadOp load, const Box& box) {
      const VkRenderingAttachmentInfo attachment = {
          .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
          .imageView = pass.colors[0].image.view,
          .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
          .resolveMode = resolves ? VK_RESOLVE_MODE_AVERAGE_BIT : VK_RESOLVE_MODE_NONE,
          .resolveImageView = resolved.view,
          .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
          .loadOp = load,
          .clearValue = {.color = {.float32 = {0, 1, 0, 1}}}};
      run([&](kit::Commands& commands) {
        render_box(commands, pass, attachment, {0, 0, 1001, static_cast<float>(height)}, box);
      });
    };
    const Box second{3, 3, 70, 9};
    for (const VkAttachmentLoadOp load : {VK_ATTACHMENT_LOAD_OP_CLEAR, VK_ATTACHMENT_LOAD_OP_LOAD}) {
      const bool loads = load == VK_ATTACHMENT_LOAD_OP_LOAD;
      run_pass(load, loads ? second : drawn);
      EXPECT_TRUE(matches(read<Float4>(resolves ? resolved : pass.color()), [&](uint32_t x, uint32_t y) {
        return drawn.holds_centre_of(x, y) || (loads && second.holds_centre_of(x, y)) ? kRed : kGreen;
      }));
    }
  }
}

using OwnAttachment = DeviceTest;

// Vulkan asks for a barrier here, but programs leave it out.
TEST_F(OwnAttachment, IsSampledAsCleared) {
  const kit::Pass pass = make_pass({.width = 70, .height = 70, .clear = {.float32 = {0, 1, 0, 1}}});
  const kit::Shader swapping = frag(R"(
    layout(binding = 0) uniform sampler2D own;
    layout(location = 0) out vec4 o;
    void main() { o = texelFetch(own, ivec2(gl_FragCoord), 0).grba; })");
  draw(pass, {.shaders = {fullscreen_vert(), swapping}, .bindings = {kit::sampled(pass.color(), sampler())}}, 3);
  EXPECT_TRUE(all_are(read(pass.color()), kDrawn));
}

INSTANTIATE_TEST_SUITE_P(Usages, RenderArea, testing::Values(0, VK_IMAGE_USAGE_SAMPLED_BIT));

}  // namespace
}  // namespace scoria::test
