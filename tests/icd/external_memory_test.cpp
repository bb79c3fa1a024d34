// Memory that is imported from a host pointer.
#include "tests/icd/external_memory_test.h"

#include "tests/support/validation.h"

namespace scoria::test {
namespace {

char* page_in(std::vector<char>& room) { return &room[-reinterpret_cast<uintptr_t>(room.data()) % kPage]; }

TEST_F(ExternalMemory, AHostPointerThatStartsNoPageIsRefused) {
  GIVES_BAD_INPUT("misaligned and null pointers");
  std::vector<char> room(2 * kPage);
  char* const page = page_in(room);
  VkDeviceMemory memory = VK_NULL_HANDLE;
  EXPECT_EQ(import_host(page + 64, kPage, memory), VK_ERROR_INVALID_EXTERNAL_HANDLE);
  EXPECT_EQ(import_host(nullptr, kPage, memory), VK_ERROR_INVALID_EXTERNAL_HANDLE);
}

TEST_F(ExternalMemory, CommandsWriteImportedHostMemoryInPlace) {
  std::vector<char> room(2 * kPage);
  char* const page = page_in(room);
  VkDeviceMemory memory = VK_NULL_HANDLE;
  ASSERT_EQ(import_host(page, kPage, memory), VK_SUCCESS);
  fill_page(memory, kHost, 77);
  vkFreeMemory(device(), memory, nullptr);
  EXPECT_TRUE(page_holds(page, 77));
}

TEST_F(ExternalMemory, HostMemoryIsNotOfferedForBuffersThatAreReadPastTheirEnd) {
  EXPECT_EQ(features(VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, kHost), VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT);
  EXPECT_EQ(features(VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, kHost), 0u);
}

TEST_F(ExternalMemory, AnImageInHostMemoryAsksForRoomAfterItsLastTexel) {
  const VkExternalMemoryImageCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, nullptr,
                                                    kHost};
  VkImage page = make(vkCreateImage, vkDestroyImage,
                      {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                       &external,
                       0,
                       VK_IMAGE_TYPE_2D,
                       VK_FORMAT_R8_UNORM,
                       {64, static_cast<uint32_t>(kPage / 64), 1},
                       1,
                       1,
                       VK_SAMPLE_COUNT_1_BIT,
                       VK_IMAGE_TILING_LINEAR,
                       VK_IMAGE_USAGE_SAMPLED_BIT});
  VkMemoryRequirements requirements;
  vkGetImageMemoryRequirements(device(), page, &requirements);
  EXPECT_GT(requirements.size, kPage);
}

}  // namespace
}  // namespace scoria::test
