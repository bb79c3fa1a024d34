// Transfer commands: how regions map to levels, layers, aspects and buffer rows.
#include <numeric>

#include "tests/support/fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

using Transfer = DeviceTest;
using Words = std::vector<uint32_t>;

constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
constexpr VkImageAspectFlags kColor = VK_IMAGE_ASPECT_COLOR_BIT;
constexpr VkFormat kWord = VK_FORMAT_R32_UINT;

Words counting(size_t count) {
  Words words(count);
  std::iota(words.begin(), words.end(), 0);
  return words;
}

TEST_F(Transfer, BufferCommandsWriteOnlyTheirRange) {
  const kit::Buffer source = buffer(counting(8));
  const kit::Buffer target = zeroed_buffer(30);
  run([&](kit::Commands& commands) {
    const VkBufferCopy region = {20, 0, 8};
    const uint32_t word = 42;
    vkCmdCopyBuffer(commands, source, target, 1, &region);
    vkCmdUpdateBuffer(commands, target, 12, sizeof word, &word);
    vkCmdFillBuffer(commands, target, 20, VK_WHOLE_SIZE, ~0u);
  });
  EXPECT_EQ(target.to_vector<uint32_t>(), (Words{5, 6, 0, 42, 0, ~0u, ~0u}));
  EXPECT_EQ(target.as<uint8_t>()[28], 0);
}

TEST_F(Transfer, BufferRowsFollowRowLengthAndImageHeight) {
  const kit::Buffer rows = buffer(counting(400));
  const kit::Image target =
      image({.format = kWord, .width = 9, .height = 7, .layers = 3, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY},
            Words(size_t{9} * 7 * 3));
  const VkBufferImageCopy region = {8, 10, 6, {kColor, 0, 1, 2}, {1, 2, 0}, {8, 5, 1}};
  run([&](kit::Commands& commands) { vkCmdCopyBufferToImage(commands, rows, target, kGeneral, 1, &region); });
  const auto texels = read<uint32_t>(target);
  EXPECT_EQ(texels(1, 2, 0), 0u);
  EXPECT_EQ(texels(0, 2, 1), 0u);
  EXPECT_EQ(texels(1, 2, 1), 2u);
  EXPECT_EQ(texels(8, 6, 2), 2u + 60 + 40 + 7);
}

TEST_F(Transfer, SlicesOfAVolumeCopyToLayers) {
  const kit::Image volume =
      image({.format = kWord, .width = 2, .height = 1, .depth = 4, .view_type = VK_IMAGE_VIEW_TYPE_3D}, counting(8));
  const kit::Image layers = image({.format = kWord, .width = 2, .layers = 2, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  const VkImageCopy region = {{kColor, 0, 0, 1}, {0, 0, 1}, {kColor, 0, 0, 2}, {}, {2, 1, 2}};
  run([&](kit::Commands& commands) { vkCmdCopyImage(commands, volume, kGeneral, layers, kGeneral, 1, &region); });
  EXPECT_EQ(read<uint32_t>(layers).texels, (Words{2, 3, 4, 5}));
}

TEST_F(Transfer, ABlitFiltersWithinEachLayer) {
  const kit::Image chain = image(
      {.format = VK_FORMAT_R8_UNORM, .width = 2, .levels = 2, .layers = 2, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY},
      std::vector<uint8_t>{10, 30, 100, 200});
  const VkImageBlit region = {{kColor, 0, 0, 2}, {{}, {2, 1, 1}}, {kColor, 1, 0, 2}, {{}, {1, 1, 1}}};
  run([&](kit::Commands& commands) {
    vkCmdBlitImage(commands, chain, kGeneral, chain, kGeneral, 1, &region, VK_FILTER_LINEAR);
  });
  EXPECT_EQ(read<uint8_t>(chain, {.index = 1}).texels, (std::vector<uint8_t>{20, 150}));
}

TEST_F(Transfer, ClearingOneAspectKeepsTheOther) {
  const kit::Image both = image({.format = VK_FORMAT_D32_SFLOAT_S8_UINT, .width = 10, .height = 6, .levels = 2});
  run([&](kit::Commands& commands) {
    const VkClearDepthStencilValue first = {0.25f, 7};
    const VkClearDepthStencilValue second = {1, 9};
    const VkImageSubresourceRange all = both.range();
    const VkImageSubresourceRange stencil = {VK_IMAGE_ASPECT_STENCIL_BIT, 1, VK_REMAINING_MIP_LEVELS, 0, 1};
    vkCmdClearDepthStencilImage(commands, both, kGeneral, &first, 1, &all);
    commands.barrier();
    vkCmdClearDepthStencilImage(commands, both, kGeneral, &second, 1, &stencil);
  });
  EXPECT_TRUE(all_are(read<float>(both, {1, VK_IMAGE_ASPECT_DEPTH_BIT}), 0.25f));
  EXPECT_TRUE(all_are(read<uint8_t>(both, {0, VK_IMAGE_ASPECT_STENCIL_BIT}), 7));
  EXPECT_TRUE(all_are(read<uint8_t>(both, {1, VK_IMAGE_ASPECT_STENCIL_BIT}), 9));
}

TEST_F(Transfer, TheUnusedByteOfUploadedDepthIsDropped) {
  const kit::Image depth = image({.format = VK_FORMAT_X8_D24_UNORM_PACK32}, Words{0xab123456});
  EXPECT_TRUE(all_are(read<uint32_t>(depth), 0x123456u));
}

TEST_F(Transfer, ARegionPastTheBufferFailsTheRecording) {
  GIVES_BAD_INPUT("a region past its buffer");
  const kit::Buffer rows = zeroed_buffer(63);
  const kit::Image source = image({.width = 4, .height = 4});
  const VkBufferImageCopy region = {0, 0, 0, {kColor, 0, 0, 1}, {}, {4, 4, 1}};
  EXPECT_THROW(
      run([&](kit::Commands& commands) { vkCmdCopyImageToBuffer(commands, source, kGeneral, rows, 1, &region); }),
      kit::Error);
}

TEST_F(Transfer, AHostCopyAgreesWithCommands) {
  REQUIRE_FEATURE(v14.hostImageCopy);
  const kit::Image target = image({.format = kWord,
                                   .width = 7,
                                   .height = 5,
                                   .usage = VK_IMAGE_USAGE_HOST_TRANSFER_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT});
  const Words texels = counting(35);
  const VkMemoryToImageCopy region = {
      VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY, nullptr, texels.data(), 0, 0, {kColor, 0, 0, 1}, {}, {7, 5, 1}};
  const VkCopyMemoryToImageInfo info = {
      VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO, nullptr, 0, target, kGeneral, 1, &region};
  ASSERT_EQ(KIT_PROC(device(), vkCopyMemoryToImage)(device(), &info), VK_SUCCESS);
  EXPECT_EQ(read<uint32_t>(target).texels, texels);
}

}  // namespace
}  // namespace scoria::test
