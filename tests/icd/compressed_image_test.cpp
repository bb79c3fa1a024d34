// Compressed images: each way of writing blocks reaches what shaders and blits read.
#include "tests/icd/api_fixture.h"

namespace scoria::test {
namespace {

constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
constexpr VkImageSubresourceLayers kFirst = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
constexpr VkImageUsageFlags kUsage =
    VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
constexpr VkImageCreateFlags kBlockViews = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT |
                                           VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT;

// BC1 blocks of one colour.
using Blocks = std::vector<uint64_t>;
constexpr uint64_t kRedBlock = 0xf800;
constexpr uint64_t kBlueBlock = 0x001f;
constexpr Float4 kRed = {1, 0, 0, 1};
constexpr Float4 kBlue = {0, 0, 1, 1};

class CompressedImage : public ApiTest {
 protected:
  // Two red blocks, side by side.
  kit::Image red_pair(VkImageUsageFlags usage = 0, VkImageCreateFlags flags = 0) {
    return image(
        {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .width = 8, .height = 3, .usage = kUsage | usage, .flags = flags},
        Blocks(2, kRedBlock));
  }

  kit::Image viewed_as(kit::Image source, VkFormat format, VkImageUsageFlags usage) {
    const VkImageViewUsageCreateInfo limit = {VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO, nullptr, usage};
    source.view = make(vkCreateImageView, vkDestroyImageView,
                       {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                        &limit,
                        0,
                        source,
                        VK_IMAGE_VIEW_TYPE_2D,
                        format,
                        {},
                        source.range()});
    return source;
  }

  Float4 sample(const kit::Image& source, float u) {
    const kit::Buffer result = buffer(std::vector<Float4>{{u, 0.5f}});
    const kit::Sampler linear = sampler({.address = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER});
    dispatch(comp(R"(
      layout(binding = 0) uniform sampler2D source;
      layout(binding = 1) buffer Result { vec4 result; };
      void main() { result = round(textureLod(source, result.xy, 0) * 16) / 16; })"),
             {kit::sampled(source, linear), kit::storage(result)});
    return result.as<Float4>()[0];
  }
};

TEST_F(CompressedImage, FiltersAcrossBlocksAndGivesBordersTheMissingAlpha) {
  const kit::Image texture = red_pair();
  kit::upload(device(), texture, Blocks{kRedBlock, kBlueBlock});
  EXPECT_EQ(sample(texture, 0.5f), (Float4{0.5f, 0, 0.5f, 1}));
  EXPECT_EQ(sample(texture, 2), (Float4{0, 0, 0, 1}));
}

TEST_F(CompressedImage, ACopyFromAnUncompressedImageReachesABlit) {
  const kit::Image texture =
      image({.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .width = 8, .height = 4}, Blocks(2, kRedBlock));
  const kit::Image words = image({.format = VK_FORMAT_R32G32_UINT}, Blocks{kBlueBlock});
  const kit::Image target = image({.width = 2});
  const VkImageCopy copy = {kFirst, {}, kFirst, {4, 0, 0}, {1, 1, 1}};
  const VkImageBlit blit = {kFirst, {{}, {8, 4, 1}}, kFirst, {{}, {2, 1, 1}}};
  run([&](kit::Commands& commands) {
    vkCmdCopyImage(commands, words, kGeneral, texture, kGeneral, 1, &copy);
    commands.barrier();
    vkCmdBlitImage(commands, texture, kGeneral, target, kGeneral, 1, &blit, VK_FILTER_NEAREST);
  });
  EXPECT_EQ(read(target).texels, (std::vector<Rgba8>{{255, 0, 0, 255}, {0, 0, 255, 255}}));
}

TEST_F(CompressedImage, AHostCopyIsDecoded) {
  const kit::Image texture = red_pair(VK_IMAGE_USAGE_HOST_TRANSFER_BIT);
  const VkMemoryToImageCopy region = {
      VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY, nullptr, &kBlueBlock, 0, 0, kFirst, {4, 0, 0}, {4, 3, 1}};
  const VkCopyMemoryToImageInfo info = {
      VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO, nullptr, 0, texture, kGeneral, 1, &region};
  ASSERT_EQ(KIT_PROC(device(), vkCopyMemoryToImage)(device(), &info), VK_SUCCESS);
  EXPECT_EQ(sample(texture, 0.25f), kRed);
  EXPECT_EQ(sample(texture, 0.75f), kBlue);
}

TEST_F(CompressedImage, AViewMayChangeTheSign) {
  const kit::Image texture =
      image({.format = VK_FORMAT_BC4_UNORM_BLOCK, .width = 4, .height = 4, .flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT},
            Blocks{0x81});
  EXPECT_EQ(sample(texture, 0.5f)[0], 0.5f);
  EXPECT_EQ(sample(viewed_as(texture, VK_FORMAT_BC4_SNORM_BLOCK, VK_IMAGE_USAGE_SAMPLED_BIT), 0.5f)[0], -1);
}

TEST_F(CompressedImage, BlocksThatAShaderStoresAreDecodedAtAnImageBarrier) {
  const kit::Image texture = red_pair(VK_IMAGE_USAGE_STORAGE_BIT, kBlockViews);
  dispatch(comp(R"(
    layout(binding = 0, rg32ui) uniform uimage2D blocks;
    void main() { imageStore(blocks, ivec2(1, 0), uvec4(0x1f, 0, 0, 0)); })"),
           {kit::storage(viewed_as(texture, VK_FORMAT_R32G32_UINT, VK_IMAGE_USAGE_STORAGE_BIT))});
  const VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                        nullptr,
                                        VK_ACCESS_SHADER_WRITE_BIT,
                                        VK_ACCESS_SHADER_READ_BIT,
                                        kGeneral,
                                        kGeneral,
                                        0,
                                        0,
                                        texture,
                                        texture.range()};
  run([&](kit::Commands& commands) {
    constexpr VkPipelineStageFlags kCompute = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
    vkCmdPipelineBarrier(commands, kCompute, kCompute, 0, 0, nullptr, 0, nullptr, 1, &barrier);
  });
  EXPECT_EQ(sample(texture, 0.25f), kRed);
  EXPECT_EQ(sample(texture, 0.75f), kBlue);
}

TEST_F(CompressedImage, BlocksOfAnAttachmentAreDecodedWhenTheRenderPassEnds) {
  const kit::Image texture = red_pair(VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, kBlockViews);
  VkImageView view = viewed_as(texture, VK_FORMAT_R32G32_UINT, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT).view;
  const VkAttachmentDescription attachment = {.format = VK_FORMAT_R32G32_UINT,
                                              .samples = VK_SAMPLE_COUNT_1_BIT,
                                              .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                              .initialLayout = kGeneral,
                                              .finalLayout = kGeneral};
  const VkAttachmentReference color = {0, kGeneral};
  const VkSubpassDescription subpass = {.colorAttachmentCount = 1, .pColorAttachments = &color};
  VkRenderPass pass = make(vkCreateRenderPass, vkDestroyRenderPass,
                           {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, 1, &attachment, 1, &subpass});
  VkFramebuffer framebuffer = make(vkCreateFramebuffer, vkDestroyFramebuffer,
                                   {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, 1, &view, 2, 1, 1});
  const VkClearValue blue = {.color = {.uint32 = {kBlueBlock}}};
  const VkRenderPassBeginInfo begin = {
      VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass, framebuffer, {{1, 0}, {1, 1}}, 1, &blue};
  run([&](kit::Commands& commands) {
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdEndRenderPass(commands);
  });
  EXPECT_EQ(sample(texture, 0.25f), kRed);
  EXPECT_EQ(sample(texture, 0.75f), kBlue);
}

}  // namespace
}  // namespace scoria::test
