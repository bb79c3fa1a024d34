// Memory that is shared through a file descriptor.
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tests/icd/external_memory_test.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

constexpr auto kFile = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;

class MemoryFiles : public ExternalMemory {
 protected:
  void SetUp() override { open({.extensions = {VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME}}); }

  VkResult import_file(int descriptor, VkDeviceSize bytes, VkDeviceMemory& memory) {
    const VkImportMemoryFdInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, nullptr, kFile, descriptor};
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
};

TEST_F(MemoryFiles, AnImportSharesTheExportersBytesAndOutlivesIt) {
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

TEST_F(MemoryFiles, ARefusedDescriptorStaysWithTheCaller) {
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

TEST_F(MemoryFiles, AreOfferedForBuffersThatAreReadPastTheirEnd) {
  EXPECT_NE(features(VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, kFile), 0u);
}

}  // namespace
}  // namespace scoria::test
