// Memory that is shared through a file descriptor, or imported from a host pointer.
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <span>

#include "tests/icd/api_fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

const VkDeviceSize kPage = getpagesize();
constexpr auto kFile = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
constexpr auto kHost = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;

class ExternalMemory : public ApiTest {
 protected:
  void SetUp() override {
    open({.extensions = {VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME, VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME}});
  }

  VkResult allocate(const void* chain, VkDeviceSize bytes, VkDeviceMemory& memory) {
    const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chain, bytes, 0};
    return vkAllocateMemory(device(), &info, nullptr, &memory);
  }

  VkResult import_file(int descriptor, VkDeviceSize bytes, VkDeviceMemory& memory) {
    const VkImportMemoryFdInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, nullptr, kFile, descriptor};
    return allocate(&info, bytes, memory);
  }

  VkResult import_host(void* pointer, VkDeviceSize bytes, VkDeviceMemory& memory) {
    const VkImportMemoryHostPointerInfoEXT info = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr,
                                                   kHost, pointer};
    return allocate(&info, bytes, memory);
  }

  // Allocates a page.
  int export_file(VkDeviceMemory& memory) {
    const VkExportMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, nullptr, kFile};
    kit::check(allocate(&info, kPage, memory), "vkAllocateMemory");
    const VkMemoryGetFdInfoKHR get = {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, nullptr, memory, kFile};
    int descriptor = -1;
    kit::check(KIT_PROC(device(), vkGetMemoryFdKHR)(device(), &get, &descriptor), "vkGetMemoryFdKHR");
    return descriptor;
  }

  void fill_page(VkDeviceMemory memory, VkExternalMemoryHandleTypeFlags type, uint32_t word) {
    const VkExternalMemoryBufferCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr,
                                                       type};
    VkBuffer target =
        make(vkCreateBuffer, vkDestroyBuffer,
             {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &external, 0, kPage, VK_BUFFER_USAGE_TRANSFER_DST_BIT});
    kit::check(vkBindBufferMemory(device(), target, memory, 0), "vkBindBufferMemory");
    run([&](kit::Commands& commands) { vkCmdFillBuffer(commands, target, 0, kPage, word); });
  }

  static bool page_holds(const void* page, uint32_t word) {
    return std::ranges::count(std::span(static_cast<const uint32_t*>(page), kPage / 4), word) == kPage / 4;
  }
};

TEST_F(ExternalMemory, AnImportSharesTheExportersBytesAndOutlivesIt) {
  VkDeviceMemory exported = VK_NULL_HANDLE;
  VkDeviceMemory imported = VK_NULL_HANDLE;
  const int descriptor = export_file(exported);
  ASSERT_EQ(import_file(descriptor, kPage, imported), VK_SUCCESS);
  fill_page(exported, kFile, 0x1234abcd);
  vkFreeMemory(device(), exported, nullptr);
  void* mapped = nullptr;
  ASSERT_EQ(vkMapMemory(device(), imported, 0, kPage, 0, &mapped), VK_SUCCESS);
  EXPECT_TRUE(page_holds(mapped, 0x1234abcd));
  vkFreeMemory(device(), imported, nullptr);
  EXPECT_EQ(fcntl(descriptor, F_GETFD), -1) << "the import owned the descriptor";
}

TEST_F(ExternalMemory, ARefusedDescriptorStaysWithTheCaller) {
  GIVES_BAD_INPUT("files that cannot be imported");
  VkDeviceMemory exported = VK_NULL_HANDLE;
  VkDeviceMemory imported = VK_NULL_HANDLE;
  const int too_small = export_file(exported);
  const int unsealed = memfd_create("unsealed", 0);
  ASSERT_EQ(ftruncate(unsealed, 4 * kPage), 0);
  for (const int descriptor : {too_small, unsealed}) {
    EXPECT_EQ(import_file(descriptor, 2 * kPage, imported), VK_ERROR_INVALID_EXTERNAL_HANDLE);
    EXPECT_EQ(import_file(descriptor, UINT64_MAX, imported), VK_ERROR_INVALID_EXTERNAL_HANDLE);
    EXPECT_EQ(close(descriptor), 0);
  }
  vkFreeMemory(device(), exported, nullptr);
}

TEST_F(ExternalMemory, AHostPointerThatStartsNoPageIsRefused) {
  GIVES_BAD_INPUT("misaligned and null pointers");
  auto* page = static_cast<char*>(mmap(nullptr, kPage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  VkDeviceMemory memory = VK_NULL_HANDLE;
  EXPECT_EQ(import_host(page + 64, kPage, memory), VK_ERROR_INVALID_EXTERNAL_HANDLE);
  EXPECT_EQ(import_host(nullptr, kPage, memory), VK_ERROR_INVALID_EXTERNAL_HANDLE);
  munmap(page, kPage);
}

TEST_F(ExternalMemory, CommandsWriteImportedHostMemoryInPlace) {
  auto* page = static_cast<char*>(mmap(nullptr, kPage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  VkDeviceMemory memory = VK_NULL_HANDLE;
  ASSERT_EQ(import_host(page, kPage, memory), VK_SUCCESS);
  fill_page(memory, kHost, 77);
  vkFreeMemory(device(), memory, nullptr);
  EXPECT_TRUE(page_holds(page, 77));
  munmap(page, kPage);
}

TEST_F(ExternalMemory, HostMemoryIsNotOfferedForBuffersThatAreReadPastTheirEnd) {
  const auto features = [&](VkBufferUsageFlags usage, VkExternalMemoryHandleTypeFlagBits type) {
    const VkPhysicalDeviceExternalBufferInfo info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO, nullptr, 0,
                                                     usage, type};
    VkExternalBufferProperties properties = {VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES};
    vkGetPhysicalDeviceExternalBufferProperties(device().physical(), &info, &properties);
    return properties.externalMemoryProperties.externalMemoryFeatures;
  };
  EXPECT_EQ(features(VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, kHost), VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT);
  EXPECT_EQ(features(VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, kHost), 0u);
  EXPECT_NE(features(VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, kFile), 0u);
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
