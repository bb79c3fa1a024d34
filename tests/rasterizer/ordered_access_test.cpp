// VK_EXT_rasterization_order_attachment_access: a shader reads what earlier primitives wrote, with no barrier between.
#include <utility>

#include "tests/support/painting.h"

namespace scoria::test {
namespace {

constexpr uint32_t kWidth = 80;
constexpr uint32_t kHeight = 12;
constexpr Box kWhole{0, 0, kWidth, kHeight};

class OrderedAccess : public PaintTest {
 protected:
  void SetUp() override {
    open({.extensions = {VK_EXT_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_EXTENSION_NAME}, .more_features = &features_});
    ASSERT_TRUE(features_.rasterizationOrderColorAttachmentAccess && features_.rasterizationOrderDepthAttachmentAccess);
  }

  kit::Image readable(VkFormat format, VkImageUsageFlags usage, VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL) {
    return image({.format = format,
                  .width = kWidth,
                  .height = kHeight,
                  .tiling = tiling,
                  .usage = usage | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT});
  }
  kit::Pass color_pass(VkImageTiling tiling) {
    return {.colors = {{.image = readable(kFloatColor, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, tiling)}}};
  }

  // `body` may use `color`, the vertices' own, and `before`, the texel of `source`. It sets `o`.
  kit::GraphicsDesc reading(const kit::Image& source, const std::string& body, const std::string& declarations = "") {
    const bool depth = (source.aspects & VK_IMAGE_ASPECT_DEPTH_BIT) != 0;
    return {.shaders = {frag(declarations + R"(
              layout(binding = 0, input_attachment_index = 0) uniform subpassInput source;
              layout(location = 0) flat in vec4 color;
              layout(location = 0) out vec4 o;
              void main() { vec4 before = subpassLoad(source); )" +
                             body + "}")},
            .bindings = {{.type = VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .image = source}},
            .adjust = [this, depth](VkGraphicsPipelineCreateInfo& info) {
              blend_ = *std::exchange(info.pColorBlendState, &blend_);
              blend_.flags = VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT;
              if (!depth) return;
              tests_ = *std::exchange(info.pDepthStencilState, &tests_);
              tests_.flags = VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_DEPTH_ACCESS_BIT_EXT;
              depth_input_.pNext = std::exchange(info.pNext, &depth_input_);
            }};
  }

  void read_depth_as_input(kit::Commands& commands) {
    depth_input_.pNext = nullptr;
    KIT_PROC(device(), vkCmdSetRenderingInputAttachmentIndices)(commands, &depth_input_);
  }

 private:
  static constexpr uint32_t kUnused = VK_ATTACHMENT_UNUSED;
  static constexpr uint32_t kFirst = 0;

  VkPhysicalDeviceRasterizationOrderAttachmentAccessFeaturesEXT features_{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_FEATURES_EXT};
  VkRenderingInputAttachmentIndexInfo depth_input_{
      VK_STRUCTURE_TYPE_RENDERING_INPUT_ATTACHMENT_INDEX_INFO, nullptr, 1, &kUnused, &kFirst, nullptr};
  VkPipelineColorBlendStateCreateInfo blend_{};
  VkPipelineDepthStencilStateCreateInfo tests_{};
};

TEST_F(OrderedAccess, EachPrimitiveSeesTheColourOfThoseBeforeIt) {
  for (const VkImageTiling tiling : {VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_TILING_LINEAR}) {
    const kit::Pass pass = color_pass(tiling);
    kit::Pixels<Float4> expected = blank_samples(pass.shape());
    kit::Random random(3);
    Vertices vertices;
    for (int i = 0; i < 200; ++i) {
      const Float4 color{static_cast<float>(random.below(100)), 1, 2, 3};
      const auto corner = [&] {
        return Vertex{static_cast<float>(random.below(kWidth)), static_cast<float>(random.below(kHeight)), color};
      };
      const std::array triangle = {corner(), corner(), corner()};
      for_each_covered(triangle, pass.shape(), [&](uint32_t x, uint32_t y, uint32_t) {
        apply_ordered_blend(expected.texels[y * kWidth + x], color);
      });
      vertices.insert(vertices.end(), triangle.begin(), triangle.end());
    }
    paint(pass, reading(pass.color(), "o = color - before;"), vertices);
    EXPECT_TRUE(same_samples(read<Float4>(pass.color()), expected)) << "tiling " << tiling;
  }
}

TEST_F(OrderedAccess, AColourIsThereToReadEvenIfALaterDrawHidesIt) {
  const kit::Pass pass = color_pass(VK_IMAGE_TILING_OPTIMAL);
  const kit::Buffer reds = zeroed_buffer(4);
  kit::GraphicsDesc counting = reading(pass.color(), "o = color; atomicAdd(reds, uint(before.r));",
                                       "layout(binding = 1) buffer Count { uint reds; };");
  counting.bindings.push_back(kit::storage(reds));
  render(pass, [&](kit::Commands& commands) {
    paint(commands, pass, {}, rectangle(kWhole, kRed));
    paint(commands, pass, counting, rectangle(kWhole));
    paint(commands, pass, {}, rectangle(kWhole, kGreen));
  });
  EXPECT_EQ(reds.as<uint32_t>()[0], kWidth * kHeight);
  EXPECT_TRUE(all_are(read<Float4>(pass.color()), kGreen));
}

TEST_F(OrderedAccess, DepthIsReadAfterEarlierPrimitivesAndBeforeLaterOnes) {
  kit::Pass pass = color_pass(VK_IMAGE_TILING_OPTIMAL);
  pass.depth = {.image = readable(VK_FORMAT_D32_SFLOAT, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT),
                .clear = {.depthStencil = {1, 0}}};
  kit::GraphicsDesc summing = reading(pass.depth.image, "o = color * before.r;");
  summing.blends = {kit::kAdditive};
  render(pass, [&](kit::Commands& commands) {
    read_depth_as_input(commands);
    paint(commands, pass, summing,
          join({rectangle(kWhole, {1, 0, 0, 0}, 0.75f), rectangle(kWhole, {0, 1, 0, 0}, 0.5f)}));
    summing.depth_write = false;
    paint(commands, pass, summing, rectangle(kWhole, {0, 0, 1, 0}, 0.25f));
    summing.depth_write = true;
    summing.shaders = {};
    paint(commands, pass, summing, rectangle(kWhole, kBlank, 0.125f));
  });
  EXPECT_TRUE(all_are(read<Float4>(pass.color()), {1, 0.75f, 0.5f, 0}));
}

}  // namespace
}  // namespace scoria::test
