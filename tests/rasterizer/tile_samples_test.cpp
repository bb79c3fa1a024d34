// VK_EXT_multisampled_render_to_single_sampled: attachments with one sample, rendered with four.
#include <algorithm>
#include <utility>

#include "tests/support/painting.h"

namespace scoria::test {
namespace {

constexpr uint32_t kWidth = 200;
constexpr uint32_t kHeight = 70;
constexpr uint32_t kSamples = 4;
constexpr uint32_t kPixels = kWidth * kHeight;

class TileSamples : public PaintTest {
 protected:
  void SetUp() override {
    open({.extensions = {VK_EXT_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_EXTENSION_NAME}, .more_features = &features_});
    ASSERT_TRUE(features_.multisampledRenderToSingleSampled);
    kit::ImageDesc desc{.format = kFloatColor,
                        .width = kWidth,
                        .height = kHeight,
                        .flags = VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT};
    std::vector<Float4> background(kPixels);
    for (uint32_t i = 0; i < kPixels; ++i) background[i] = {static_cast<float>(i % 17), 0, 0, 0};
    pass_.colors = {{.image = image(desc, background), .load = VK_ATTACHMENT_LOAD_OP_LOAD}};
    desc.format = VK_FORMAT_D32_SFLOAT;
    pass_.depth.image = image(desc);
    for (uint32_t sample = 0; sample < kSamples; ++sample)
      colors_.insert(colors_.end(), background.begin(), background.end());
  }

  void begin(kit::Commands& commands, VkRenderingFlags flags = 0) {
    // The first word of the clear value is the depth. All of it must be equal in a pass and the one that resumes it.
    const auto attachment = [](const kit::Attachment& given, VkResolveModeFlagBits mode) {
      return VkRenderingAttachmentInfo{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                       .imageView = given.image.view,
                                       .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                       .resolveMode = mode,
                                       .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                       .loadOp = given.load,
                                       .clearValue = {.color = {{1, 0, 0, 0}}}};
    };
    const VkRenderingAttachmentInfo color = attachment(pass_.colors[0], VK_RESOLVE_MODE_AVERAGE_BIT);
    const VkRenderingAttachmentInfo depth = attachment(pass_.depth, VK_RESOLVE_MODE_MIN_BIT);
    const VkMultisampledRenderToSingleSampledInfoEXT expansion{
        VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT, nullptr, VK_TRUE, VK_SAMPLE_COUNT_4_BIT};
    const VkRenderingInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                               .pNext = &expansion,
                               .flags = flags,
                               .renderArea = {{0, 0}, {kWidth, kHeight}},
                               .layerCount = 1,
                               .colorAttachmentCount = 1,
                               .pColorAttachments = &color,
                               .pDepthAttachment = &depth};
    const VkViewport viewport{0, 0, kWidth, kHeight, 0, 1};
    vkCmdSetViewport(commands, 0, 1, &viewport);
    vkCmdSetScissor(commands, 0, 1, &info.renderArea);
    vkCmdBeginRendering(commands, &info);
  }

  // Draws triangles left of `right`, in the pass and in the model.
  void draw_triangles(kit::Commands& commands, uint32_t right) {
    Vertices vertices;
    for (int i = 0; i < 30; ++i) {
      const Float4 color{static_cast<float>(random_.below(100)), 1, 2, 3};
      const float z = static_cast<float>(random_.below(64)) / 64;
      const auto corner = [&] {
        return Vertex{static_cast<float>(random_.below(right)), static_cast<float>(random_.below(kHeight)), color, z};
      };
      const std::array triangle = {corner(), corner(), corner()};
      for_each_covered(triangle, {.width = kWidth, .height = kHeight, .samples = VK_SAMPLE_COUNT_4_BIT},
                       [&](uint32_t x, uint32_t y, uint32_t sample) {
                         const size_t at = sample * kPixels + y * kWidth + x;
                         if (z >= depths_[at]) return;
                         depths_[at] = z;
                         apply_ordered_blend(colors_[at], color);
                       });
      vertices.insert(vertices.end(), triangle.begin(), triangle.end());
    }
    paint(commands, pass_, desc(), vertices);
  }

  // Draws more than the bins hold, all of it behind the cleared depth.
  void overflow_bins(kit::Commands& commands) {
    Vertices vertices;
    for (int i = 0; i < 1000; ++i) vertices.insert(vertices.end(), {{1, 1, kRed, 1}, {2, 1, kRed, 1}, {1, 2, kRed, 1}});
    commands.bind(graphics(pass_, painter(desc())));
    commands.bind_vertices(vertex_buffer(pass_, vertices));
    vkCmdDraw(commands, 3000, 1200, 0, 0);
  }

  void expect_resolved_model() {
    EXPECT_TRUE(matches(read<Float4>(pass_.color()), [&](uint32_t x, uint32_t y) {
      Float4 mean{};
      for (uint32_t sample = 0; sample < kSamples; ++sample) {
        for (size_t c = 0; c < 4; ++c) mean[c] += colors_[sample * kPixels + y * kWidth + x][c] / kSamples;
      }
      return mean;
    }));
    EXPECT_TRUE(matches(read<float>(pass_.depth.image), [&](uint32_t x, uint32_t y) {
      float nearest = 1;
      for (uint32_t sample = 0; sample < kSamples; ++sample)
        nearest = std::min(nearest, depths_[sample * kPixels + y * kWidth + x]);
      return nearest;
    }));
  }

 private:
  void TearDown() override { pass_ = {}; }

  kit::GraphicsDesc desc() {
    return {.blends = {kOrderedBlend}, .adjust = [this](VkGraphicsPipelineCreateInfo& info) {
              multisample_ = *std::exchange(info.pMultisampleState, &multisample_);
              multisample_.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT;
            }};
  }

  VkPhysicalDeviceMultisampledRenderToSingleSampledFeaturesEXT features_{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_FEATURES_EXT};
  VkPipelineMultisampleStateCreateInfo multisample_{};
  kit::Pass pass_;
  kit::Random random_{8};
  std::vector<Float4> colors_;
  std::vector<float> depths_ = std::vector<float>(size_t{kPixels} * kSamples, 1);
};

TEST_F(TileSamples, AreLoadedFromThePixelAndResolvedIntoIt) {
  run([&](kit::Commands& commands) {
    begin(commands);
    draw_triangles(commands, 100);
    commands.end();
  });
  expect_resolved_model();
}

TEST_F(TileSamples, OutliveAnOverflowOfTheBins) {
  run([&](kit::Commands& commands) {
    begin(commands);
    draw_triangles(commands, 100);
    overflow_bins(commands);
    draw_triangles(commands, 150);
    commands.end();
  });
  expect_resolved_model();
}

TEST_F(TileSamples, OutliveTheSuspensionOfTheirPass) {
  run([&](kit::Commands& commands) {
    begin(commands, VK_RENDERING_SUSPENDING_BIT);
    draw_triangles(commands, 150);
    vkCmdEndRendering(commands);
    begin(commands, VK_RENDERING_RESUMING_BIT);
    draw_triangles(commands, 60);
    commands.end();
  });
  expect_resolved_model();
}

}  // namespace
}  // namespace scoria::test
