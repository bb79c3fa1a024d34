// Sparse buffers and images: what is bound is memory like any other, and the rest reads as zero and takes no room.
#include <sys/mman.h>

#include <fstream>

#include "tests/icd/api_fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

constexpr VkDeviceSize kBlock = 1 << 16;
constexpr uint32_t kBlockWords = kBlock / 4;
constexpr VkDeviceSize kMiB = 1 << 20;
constexpr VkImageSubresource kBaseLevel = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0};

uint64_t number_in(const char* path, int position = 0) {
  std::ifstream file(path);
  uint64_t value = 0;
  for (int i = 0; i <= position; ++i) file >> value;
  return value;
}

uint64_t resident_bytes() { return number_in("/proc/self/statm", 1) * 4096; }

class Sparse : public ApiTest {
 protected:
  void SetUp() override {
    REQUIRE_FEATURE(core.sparseResidencyBuffer);
    REQUIRE_FEATURE(core.sparseResidencyAliased);
    REQUIRE_FEATURE(core.shaderResourceResidency);
  }

  kit::Buffer sparse_buffer(VkDeviceSize bytes) {
    return {make(vkCreateBuffer, vkDestroyBuffer,
                 {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr,
                  VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT |
                      VK_BUFFER_CREATE_SPARSE_ALIASED_BIT,
                  bytes,
                  VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                      VK_BUFFER_USAGE_STORAGE_BUFFER_BIT}),
            bytes};
  }

  // In VK_IMAGE_LAYOUT_GENERAL.
  kit::Image sparse_image(const kit::ImageDesc& desc) {
    const bool is_volume = desc.view_type == VK_IMAGE_VIEW_TYPE_3D;
    kit::Image result = {.aspects = VK_IMAGE_ASPECT_COLOR_BIT, .desc = desc};
    result.handle =
        make(vkCreateImage, vkDestroyImage,
             {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
              .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
              .imageType = is_volume ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
              .format = desc.format,
              .extent = result.extent(),
              .mipLevels = desc.levels,
              .arrayLayers = 1,
              .samples = desc.samples,
              .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT |
                       VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    result.view = make(vkCreateImageView, vkDestroyImageView,
                       {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                        .image = result,
                        .viewType = desc.view_type,
                        .format = desc.format,
                        .subresourceRange = result.range()});
    const VkImageMemoryBarrier barrier = {.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                          .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                          .image = result,
                                          .subresourceRange = result.range()};
    run([&](kit::Commands& commands) {
      vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                           nullptr, 0, nullptr, 1, &barrier);
    });
    return result;
  }

  VkSparseImageMemoryRequirements requirements_of(VkImage target) {
    VkSparseImageMemoryRequirements requirements{};
    uint32_t count = 1;
    vkGetImageSparseMemoryRequirements(device(), target, &count, &requirements);
    return requirements;
  }

  VkDeviceMemory memory(VkDeviceSize blocks) {
    VkMemoryRequirements requirements{};
    vkGetBufferMemoryRequirements(device(), sparse_buffer(blocks * kBlock), &requirements);
    return own(device().allocate(requirements), vkFreeMemory);
  }

  VkResult submit(VkBindSparseInfo info) {
    info.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO;
    const VkResult result = vkQueueBindSparse(device().queue(), 1, &info, VK_NULL_HANDLE);
    EXPECT_EQ(vkQueueWaitIdle(device().queue()), VK_SUCCESS);
    return result;
  }

  VkResult bind(VkBuffer target, const std::vector<VkSparseMemoryBind>& binds) {
    const VkSparseBufferMemoryBindInfo info = {target, size(binds), binds.data()};
    return submit({.bufferBindCount = 1, .pBufferBinds = &info});
  }

  void bind(VkImage target, const VkSparseImageMemoryBind& block) {
    const VkSparseImageMemoryBindInfo info = {target, 1, &block};
    ASSERT_EQ(submit({.imageBindCount = 1, .pImageBinds = &info}), VK_SUCCESS);
  }

  void fill(VkBuffer target, VkDeviceSize offset, VkDeviceSize bytes, uint32_t word) {
    run([&](kit::Commands& commands) { vkCmdFillBuffer(commands, target, offset, bytes, word); });
  }

  // The last word of each of some blocks.
  std::vector<uint32_t> block_ends(VkBuffer source, VkDeviceSize offset, uint32_t blocks) {
    const kit::Buffer copy = buffer(std::vector<uint32_t>(size_t{blocks} * kBlockWords, ~0U));
    const VkBufferCopy region = {offset, 0, copy.size};
    run([&](kit::Commands& commands) { vkCmdCopyBuffer(commands, source, copy, 1, &region); });
    std::vector<uint32_t> words;
    words.reserve(blocks);
    for (size_t i = 1; i <= blocks; ++i) words.push_back(copy.as<uint32_t>()[i * kBlockWords - 1]);
    return words;
  }
};

using Words = std::vector<uint32_t>;

TEST_F(Sparse, AHugeBufferTakesOnlyTheMemoryThatIsBound) {
  fill(zeroed_buffer(4), 0, 4, 0);
  constexpr size_t kBytes = kMiB * 64 * 1024;
  // An emulator keeps a record for each page of address space.
  const uint64_t at_first = resident_bytes();
  void* const unused = mmap(nullptr, kBytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  ASSERT_NE(unused, MAP_FAILED);
  const uint64_t before = resident_bytes();
  const uint64_t records = before - std::min(before, at_first);
  const kit::Buffer huge = sparse_buffer(kBytes);
  const VkDeviceSize offset = huge.size / 4 * 3;
  ASSERT_EQ(bind(huge, {{offset, kMiB, memory(kMiB / kBlock)}}), VK_SUCCESS);
  fill(huge, 0, VK_WHOLE_SIZE, 7);
  EXPECT_EQ(block_ends(huge, offset - kBlock, 2), (Words{0, 7}));
  EXPECT_EQ(block_ends(huge, offset + kMiB - kBlock, 2), (Words{7, 0}));
  EXPECT_LT(resident_bytes(), before + records + 64 * kMiB);
  munmap(unused, kBytes);
}

TEST_F(Sparse, AShadersWritesAndAtomicsLeaveHolesAtZero) {
  const kit::Buffer data = sparse_buffer(4 * kBlock);
  VkDeviceMemory blocks = memory(2);
  ASSERT_EQ(bind(data, {{kBlock, kBlock, blocks, kBlock}, {3 * kBlock, kBlock, blocks, 0}}), VK_SUCCESS);
  fill(data, 0, VK_WHOLE_SIZE, 0);
  const kit::Buffer seen = zeroed_buffer(16);
  dispatch(comp(R"(
    layout(local_size_x = 4) in;
    layout(binding = 0) volatile buffer Data { uint words[]; };
    layout(binding = 1) buffer Seen { uint seen[]; };
    void main() {
      uint i = gl_LocalInvocationIndex, last = 16384 * i + 16383;
      words[last] = 10 + i;
      atomicAdd(words[last], 100);
      seen[i] = words[last];
    })"),
           {kit::storage(data), kit::storage(seen)});
  EXPECT_EQ(seen.to_vector<uint32_t>(), (Words{0, 111, 0, 113}));
  EXPECT_EQ(block_ends(data, 0, 4), (Words{0, 111, 0, 113}));
}

TEST_F(Sparse, MemoryKeepsItsContentsWhenItIsAliasedOrMoved) {
  const kit::Buffer first = sparse_buffer(3 * kBlock);
  const kit::Buffer second = sparse_buffer(2 * kBlock);
  VkDeviceMemory block = memory(1);
  ASSERT_EQ(bind(first, {{0, kBlock, block}}), VK_SUCCESS);
  ASSERT_EQ(bind(second, {{kBlock, kBlock, block}}), VK_SUCCESS);
  fill(second, 0, VK_WHOLE_SIZE, 5);
  EXPECT_EQ(block_ends(first, 0, 3), (Words{5, 0, 0}));
  ASSERT_EQ(bind(first, {{0, kBlock, VK_NULL_HANDLE}, {2 * kBlock, kBlock, block}}), VK_SUCCESS);
  EXPECT_EQ(block_ends(first, 0, 3), (Words{0, 0, 5}));
}

TEST_F(Sparse, MemoryOfTheOtherTypeCanBeBoundToo) {
  GIVES_BAD_INPUT("a memory type that the resource does not ask for");
  VkDeviceMemory blocks = own(device().allocate({2 * kBlock, kBlock, 1}), vkFreeMemory);
  void* mapped = nullptr;
  ASSERT_EQ(vkMapMemory(device(), blocks, 0, VK_WHOLE_SIZE, 0, &mapped), VK_SUCCESS);
  uint32_t& last = static_cast<uint32_t*>(mapped)[2 * kBlockWords - 1];
  last = 9;
  const kit::Buffer data = sparse_buffer(2 * kBlock);
  ASSERT_EQ(bind(data, {{0, kBlock, blocks, kBlock}}), VK_SUCCESS);
  EXPECT_EQ(block_ends(data, 0, 2), (Words{9, 0}));
  fill(data, 0, VK_WHOLE_SIZE, 4);
  EXPECT_EQ(last, 4U);
}

TEST_F(Sparse, BindsPastTheLimitOnMappingsAreRefusedWholeAndTheDeviceLivesOn) {
  // Each of these binds adds two mappings, of which half of the system's allowance may be used.
  const uint64_t count = number_in("/proc/sys/vm/max_map_count") / 4 + 1;
  if (count > 1'000'000) GTEST_SKIP() << "this system allows too many mappings to use them up";
  const kit::Buffer data = sparse_buffer((2 * count + 1) * kBlock);
  VkDeviceMemory block = memory(1);
  std::vector<VkSparseMemoryBind> binds;
  binds.reserve(count);
  for (uint64_t i = 0; i < count; ++i) binds.push_back({(2 * i + 1) * kBlock, kBlock, block});
  const auto lines = log_of([&] { EXPECT_EQ(bind(data, binds), VK_ERROR_OUT_OF_DEVICE_MEMORY); });
  ASSERT_EQ(lines.size(), 1U);
  EXPECT_NE(lines[0].find("vm.max_map_count"), std::string::npos);
  ASSERT_EQ(bind(data, {binds[1]}), VK_SUCCESS);
  fill(data, 0, 4 * kBlock, 3);
  EXPECT_EQ(block_ends(data, 0, 4), (Words{0, 0, 0, 3}));
}

TEST_F(Sparse, BlocksHaveTheStandardShapes) {
  const auto shape = [&](const kit::ImageDesc& desc) {
    const VkExtent3D block = requirements_of(sparse_image(desc)).formatProperties.imageGranularity;
    return Words{block.width, block.height, block.depth};
  };
  EXPECT_EQ(shape({.format = VK_FORMAT_R8_UNORM}), (Words{256, 256, 1}));
  EXPECT_EQ(shape({.format = VK_FORMAT_R32G32_SFLOAT}), (Words{128, 64, 1}));
  EXPECT_EQ(shape({.samples = VK_SAMPLE_COUNT_2_BIT}), (Words{64, 128, 1}));
  EXPECT_EQ(shape({.samples = VK_SAMPLE_COUNT_8_BIT}), (Words{32, 64, 1}));
  EXPECT_EQ(shape({.view_type = VK_IMAGE_VIEW_TYPE_3D}), (Words{32, 32, 16}));
}

TEST_F(Sparse, AShaderIsToldWhichTexelsAreResidentInBlocksAndInTheTail) {
  const kit::Image texture = sparse_image({.format = VK_FORMAT_R32_SFLOAT, .width = 256, .height = 256, .levels = 4});
  const VkSparseImageMemoryRequirements tail = requirements_of(texture);
  ASSERT_EQ(tail.imageMipTailFirstLod, 2U);
  bind(texture, {kBaseLevel, {128, 0, 0}, {128, 128, 1}, memory(1)});
  const VkSparseMemoryBind whole_tail = {tail.imageMipTailOffset, tail.imageMipTailSize,
                                         memory(tail.imageMipTailSize / kBlock)};
  const VkSparseImageOpaqueMemoryBindInfo opaque = {texture, 1, &whole_tail};
  ASSERT_EQ(submit({.imageOpaqueBindCount = 1, .pImageOpaqueBinds = &opaque}), VK_SUCCESS);
  for (uint32_t level = 0; level < 4; ++level) {
    kit::upload(device(), texture, std::vector<float>(65536 >> 2 * level, static_cast<float>(level + 8)), {level});
  }
  const kit::Buffer results = zeroed_buffer(7 * sizeof(Float2));
  dispatch(comp(R"(
    #extension GL_ARB_sparse_texture2 : require
    #extension GL_ARB_sparse_texture_clamp : require
    layout(local_size_x = 1) in;
    layout(binding = 0) uniform sampler2D tex;
    layout(binding = 1) buffer Results { vec2 results[]; };
    vec4 texel;
    vec2 result(int code) { return vec2(texel.x, sparseTexelsResidentARB(code)); }
    void main() {
      results[0] = result(sparseTexelFetchARB(tex, ivec2(128, 127), 0, texel));
      results[1] = result(sparseTexelFetchARB(tex, ivec2(127, 127), 0, texel));
      results[2] = result(sparseTextureLodARB(tex, vec2(0.75, 0.25), 0, texel));
      results[3] = result(sparseTextureLodARB(tex, vec2(0.5, 0.25), 0, texel));
      results[4] = result(sparseTextureLodARB(tex, vec2(0.75, 0.25), 1, texel));
      results[5] = result(sparseTextureLodARB(tex, vec2(0.1), 3, texel));
      results[6] = result(sparseTextureGradClampARB(tex, vec2(0.1), vec2(0), vec2(0), 2, texel));
    })"),
           {kit::sampled(texture, sampler()), kit::storage(results)});
  EXPECT_EQ(results.to_vector<Float2>(),
            (std::vector<Float2>{{8, 1}, {0, 0}, {8, 1}, {4, 0}, {0, 0}, {11, 1}, {10, 1}}));
}

TEST_F(Sparse, RenderingAndStoresReachOnlyTheBoundBlocks) {
  const kit::Image target = sparse_image({.format = VK_FORMAT_R32_UINT, .width = 200, .height = 150});
  bind(target, {kBaseLevel, {128, 0, 0}, {72, 128, 1}, memory(1)});
  bind(target, {kBaseLevel, {0, 128, 0}, {128, 22, 1}, memory(1)});
  draw({.colors = {{target}}}, {.shaders = {fullscreen_vert(), frag(R"(
         layout(location = 0) out uint place;
         void main() { place = uint(gl_FragCoord.x) + 256 * uint(gl_FragCoord.y); })")}},
       3);
  dispatch(comp(R"(
    layout(local_size_x = 10) in;
    layout(binding = 0, r32ui) uniform uimage2D image;
    void main() { imageAtomicAdd(image, ivec2(gl_GlobalInvocationID), 1000000); })"),
           {kit::storage(target)}, 20, 150);
  EXPECT_TRUE(matches(read<uint32_t>(target),
                      [](uint32_t x, uint32_t y) { return (x < 128) != (y < 128) ? x + 256 * y + 1000000 : 0; }));
}

}  // namespace
}  // namespace scoria::test
