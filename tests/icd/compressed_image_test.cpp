// Compressed images: each way of writing blocks reaches what shaders and blits read.
#include <algorithm>
#include <span>

#include "tests/icd/api_fixture.h"
#include "tests/support/validation.h"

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
  EXPECT_EQ(sample(texture, 0.5f), kRed);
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

TEST_F(CompressedImage, AsksForLittleMoreThanItsBlocks) {
  for (const auto& [format, bits] :
       {std::pair(VK_FORMAT_BC1_RGB_UNORM_BLOCK, 4), std::pair(VK_FORMAT_BC6H_UFLOAT_BLOCK, 8),
        std::pair(VK_FORMAT_ASTC_8x8_UNORM_BLOCK, 2)}) {
    VkImage array = make(vkCreateImage, vkDestroyImage,
                         {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                          nullptr,
                          VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT,
                          VK_IMAGE_TYPE_2D,
                          format,
                          {4096, 4096, 1},
                          1,
                          200,
                          VK_SAMPLE_COUNT_1_BIT,
                          VK_IMAGE_TILING_OPTIMAL,
                          kUsage});
    VkMemoryRequirements needs{};
    vkGetImageMemoryRequirements(device(), array, &needs);
    EXPECT_LT(static_cast<double>(needs.size), 1.02 * 4096 * 4096 * 200 * bits / 8);
  }
}

TEST_F(CompressedImage, AHostCopyIsDecoded) {
  const kit::Image texture = red_pair(VK_IMAGE_USAGE_HOST_TRANSFER_BIT);
  EXPECT_EQ(sample(texture, 0.75f), kRed);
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

// A shader turns the second block blue, and another reads both, which it has decoded before.
class StoredBlocks : public CompressedImage {
 protected:
  void SetUp() override {
    texture_ = red_pair(VK_IMAGE_USAGE_STORAGE_BIT, kBlockViews | VK_IMAGE_CREATE_ALIAS_BIT);
    target_ = image({.width = 2});
    store_ = kit::make_compute(device(), comp(R"(
      layout(binding = 0, rg32ui) uniform uimage2D blocks;
      void main() { imageStore(blocks, ivec2(1, 0), uvec4(0x1f, 0, 0, 0)); })"),
                               {kit::storage(viewed_as(texture_, VK_FORMAT_R32G32_UINT, VK_IMAGE_USAGE_STORAGE_BIT))});
    use_as_source(texture_);
  }

  void use_as_source(const kit::Image& source) {
    read_ =
        kit::make_compute(device(), comp(R"(
      layout(binding = 0) uniform sampler2D source;
      layout(binding = 1, rgba8) uniform image2D target;
      void main() { imageStore(target, ivec2(gl_WorkGroupID), texelFetch(source, ivec2(gl_WorkGroupID) * 4, 0)); })"),
                          {kit::sampled(viewed_as(source, source.desc.format, VK_IMAGE_USAGE_SAMPLED_BIT), sampler()),
                           kit::storage(target_)});
    run([&](kit::Commands& commands) { read_both(commands); });
  }

  void store(kit::Commands& commands) {
    commands.bind(store_);
    vkCmdDispatch(commands, 1, 1, 1);
  }

  void read_both(kit::Commands& commands) {
    commands.bind(read_);
    vkCmdDispatch(commands, 2, 1, 1);
  }

  void expect_red_then_blue() {
    EXPECT_EQ(read(target_).texels, (std::vector<Rgba8>{{255, 0, 0, 255}, {0, 0, 255, 255}}));
  }

  kit::Image texture_;

 private:
  kit::Image target_;
  kit::Pipeline store_;
  kit::Pipeline read_;
};

TEST_F(StoredBlocks, AreSeenAfterAGlobalBarrier) {
  run([&](kit::Commands& commands) {
    store(commands);
    commands.barrier();
    read_both(commands);
  });
  expect_red_then_blue();
}

TEST_F(StoredBlocks, AreSeenAfterAnEvent) {
  VkEvent event = make(vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  const VkMemoryBarrier memory = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_SHADER_WRITE_BIT,
                                  VK_ACCESS_SHADER_READ_BIT};
  run([&](kit::Commands& commands) {
    store(commands);
    vkCmdSetEvent(commands, event, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT);
    vkCmdWaitEvents(commands, 1, &event, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, 1,
                    &memory, 0, nullptr, 0, nullptr);
    read_both(commands);
  });
  expect_red_then_blue();
}

TEST_F(StoredBlocks, AreSeenAfterASemaphore) {
  kit::Commands writer(device());
  store(writer);
  kit::Commands reader(device());
  read_both(reader);
  const std::array<VkCommandBuffer, 2> buffers = {writer, reader};
  for (VkCommandBuffer buffer : buffers) ASSERT_EQ(vkEndCommandBuffer(buffer), VK_SUCCESS);
  VkSemaphore stored = make(vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO});
  const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
  const VkSubmitInfo submits[] = {
      {VK_STRUCTURE_TYPE_SUBMIT_INFO, nullptr, 0, nullptr, nullptr, 1, &buffers[0], 1, &stored},
      {VK_STRUCTURE_TYPE_SUBMIT_INFO, nullptr, 1, &stored, &stage, 1, &buffers[1]}};
  ASSERT_EQ(vkQueueSubmit(device().queue(), 2, submits, VK_NULL_HANDLE), VK_SUCCESS);
  ASSERT_EQ(vkQueueWaitIdle(device().queue()), VK_SUCCESS);
  expect_red_then_blue();
}

TEST_F(StoredBlocks, AreSeenThroughAnAlias) {
  VkImage alias =
      make(vkCreateImage, vkDestroyImage,
           {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO, nullptr, texture_.desc.flags, VK_IMAGE_TYPE_2D, texture_.desc.format,
            texture_.extent(), 1, 1, VK_SAMPLE_COUNT_1_BIT, VK_IMAGE_TILING_OPTIMAL, texture_.desc.usage});
  ASSERT_EQ(vkBindImageMemory(device(), alias, texture_.memory, 0), VK_SUCCESS);
  const VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                        nullptr,
                                        0,
                                        0,
                                        VK_IMAGE_LAYOUT_UNDEFINED,
                                        kGeneral,
                                        0,
                                        0,
                                        alias,
                                        texture_.range()};
  run([&](kit::Commands& commands) {
    constexpr VkPipelineStageFlags kAll = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    vkCmdPipelineBarrier(commands, kAll, kAll, 0, 0, nullptr, 0, nullptr, 1, &barrier);
  });
  kit::upload(device(), texture_, Blocks(2, kRedBlock));
  kit::Image other = texture_;
  other.handle = alias;
  use_as_source(other);
  run([&](kit::Commands& commands) {
    store(commands);
    commands.barrier();
    read_both(commands);
  });
  expect_red_then_blue();
}

TEST_F(StoredBlocks, LeaveTheMemoryAloneOnceAnotherResourceHasIt) {
  run([&](kit::Commands& commands) { store(commands); });
  VkMemoryRequirements needs{};
  vkGetImageMemoryRequirements(device(), texture_, &needs);
  void* mapped = nullptr;
  ASSERT_EQ(vkMapMemory(device(), texture_.memory, 0, VK_WHOLE_SIZE, 0, &mapped), VK_SUCCESS);
  const std::span bytes(static_cast<uint8_t*>(mapped), needs.size);
  std::ranges::fill(bytes, 0x5a);
  dispatch(comp("void main() {}"), {});
  EXPECT_EQ(std::ranges::count(bytes, 0x5a), std::ssize(bytes));
}

TEST_F(CompressedImage, BlocksOfAnAttachmentAreDecodedWhenDynamicRenderingEnds) {
  const kit::Image texture = red_pair(VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, kBlockViews);
  EXPECT_EQ(sample(texture, 0.75f), kRed);
  const VkRenderingAttachmentInfo color = {
      .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
      .imageView = viewed_as(texture, VK_FORMAT_R32G32_UINT, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT).view,
      .imageLayout = kGeneral,
      .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
      .clearValue = {.color = {.uint32 = {kBlueBlock}}}};
  const VkRenderingInfo info = {VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, 0, {{1, 0}, {1, 1}}, 1, 0, 1, &color};
  run([&](kit::Commands& commands) {
    vkCmdBeginRendering(commands, &info);
    vkCmdEndRendering(commands);
  });
  EXPECT_EQ(sample(texture, 0.25f), kRed);
  EXPECT_EQ(sample(texture, 0.75f), kBlue);
}

TEST_F(CompressedImage, ZeroedMemoryReadsAsZeroBlocks) {
  VkPhysicalDeviceZeroInitializeDeviceMemoryFeaturesEXT feature{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ZERO_INITIALIZE_DEVICE_MEMORY_FEATURES_EXT};
  open({.extensions = {"VK_EXT_zero_initialize_device_memory"}, .more_features = &feature});
  ASSERT_TRUE(feature.zeroInitializeDeviceMemory);

  kit::Image zeroed{.aspects = VK_IMAGE_ASPECT_COLOR_BIT};
  zeroed.handle = make(vkCreateImage, vkDestroyImage,
                       {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                        nullptr,
                        0,
                        VK_IMAGE_TYPE_2D,
                        VK_FORMAT_BC1_RGBA_UNORM_BLOCK,
                        {8, 4, 1},
                        1,
                        1,
                        VK_SAMPLE_COUNT_1_BIT,
                        VK_IMAGE_TILING_OPTIMAL,
                        kUsage,
                        VK_SHARING_MODE_EXCLUSIVE,
                        0,
                        nullptr,
                        VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT});
  VkMemoryRequirements needs{};
  vkGetImageMemoryRequirements(device(), zeroed, &needs);
  ASSERT_EQ(
      vkBindImageMemory(device(), zeroed,
                        own(device().allocate(needs, VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT), vkFreeMemory), 0),
      VK_SUCCESS);
  const VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                        nullptr,
                                        0,
                                        0,
                                        VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT,
                                        kGeneral,
                                        0,
                                        0,
                                        zeroed,
                                        zeroed.range()};
  run([&](kit::Commands& commands) {
    constexpr VkPipelineStageFlags kAll = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    vkCmdPipelineBarrier(commands, kAll, kAll, 0, 0, nullptr, 0, nullptr, 1, &barrier);
  });
  EXPECT_EQ(sample(viewed_as(zeroed, VK_FORMAT_BC1_RGBA_UNORM_BLOCK, VK_IMAGE_USAGE_SAMPLED_BIT), 0.5f),
            (Float4{0, 0, 0, 1}));
}

TEST_F(CompressedImage, ALinearOneHoldsItsBlocksInRows) {
  const kit::Image linear =
      image({.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .width = 8, .height = 8, .tiling = VK_IMAGE_TILING_LINEAR},
            Blocks{1, 2, 3, 4});
  const VkImageSubresource first = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0};
  VkSubresourceLayout layout{};
  vkGetImageSubresourceLayout(device(), linear, &first, &layout);
  void* mapped = nullptr;
  ASSERT_EQ(vkMapMemory(device(), linear.memory, layout.offset + layout.rowPitch, VK_WHOLE_SIZE, 0, &mapped),
            VK_SUCCESS);
  EXPECT_EQ(Blocks(static_cast<uint64_t*>(mapped), static_cast<uint64_t*>(mapped) + 2), (Blocks{3, 4}));
}

TEST_F(CompressedImage, BlocksOfAnAttachmentAreDecodedWhenTheRenderPassEnds) {
  const kit::Image texture = red_pair(VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, kBlockViews);
  EXPECT_EQ(sample(texture, 0.75f), kRed);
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
