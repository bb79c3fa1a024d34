// Memory at addresses that the application chooses: placed maps, and device addresses that are captured and replayed.
#include <sys/mman.h>
#include <unistd.h>

#include "tests/icd/api_fixture.h"

namespace scoria::test {
namespace {

const VkDeviceSize kPage = getpagesize();

class MemoryAddress : public ApiTest {
 protected:
  void SetUp() override { open({.extensions = {VK_EXT_MAP_MEMORY_PLACED_EXTENSION_NAME}, .more_features = &placing_}); }

  // For replay if `captured` is not 0.
  VkResult allocate_replayable(uint64_t captured, VkDeviceMemory& memory) {
    const VkMemoryOpaqueCaptureAddressAllocateInfo replay{VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO,
                                                          nullptr, captured};
    const VkMemoryAllocateFlagsInfo flags{
        VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, &replay,
        VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT | VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT};
    const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, 256, 0};
    return vkAllocateMemory(device(), &info, nullptr, &memory);
  }

  VkDeviceAddress address_of_buffer_in(VkDeviceMemory memory) {
    VkBuffer buffer =
        make(vkCreateBuffer, vkDestroyBuffer,
             {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, 64,
              VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT});
    kit::check(vkBindBufferMemory(device(), buffer, memory, 128), "vkBindBufferMemory");
    const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer};
    return vkGetBufferDeviceAddress(device(), &info);
  }

 private:
  VkPhysicalDeviceMapMemoryPlacedFeaturesEXT placing_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAP_MEMORY_PLACED_FEATURES_EXT};
};

TEST_F(MemoryAddress, APlacedMapShowsTheMemoryAndCanLeaveItsRangeReserved) {
  VkDeviceMemory memory = own(device().allocate({2 * kPage, 64, 1}), vkFreeMemory);
  void* place = mmap(nullptr, kPage, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  const VkMemoryMapPlacedInfoEXT placed{VK_STRUCTURE_TYPE_MEMORY_MAP_PLACED_INFO_EXT, nullptr, place};
  const VkMemoryMapInfo map{
      VK_STRUCTURE_TYPE_MEMORY_MAP_INFO, &placed, VK_MEMORY_MAP_PLACED_BIT_EXT, memory, kPage, kPage};
  void* data = nullptr;
  ASSERT_EQ(KIT_PROC(device(), vkMapMemory2)(device(), &map, &data), VK_SUCCESS);
  ASSERT_EQ(data, place);
  *static_cast<uint32_t*>(place) = 77;

  const VkMemoryUnmapInfo unmap{VK_STRUCTURE_TYPE_MEMORY_UNMAP_INFO, nullptr, VK_MEMORY_UNMAP_RESERVE_BIT_EXT, memory};
  ASSERT_EQ(KIT_PROC(device(), vkUnmapMemory2)(device(), &unmap), VK_SUCCESS);
  ASSERT_EQ(mprotect(place, kPage, PROT_READ), 0);
  EXPECT_EQ(*static_cast<uint32_t*>(place), 0u);
  munmap(place, kPage);

  ASSERT_EQ(vkMapMemory(device(), memory, kPage, kPage, 0, &data), VK_SUCCESS);
  EXPECT_EQ(*static_cast<uint32_t*>(data), 77u);
}

TEST_F(MemoryAddress, ACapturedAddressComesBackOnceItIsFree) {
  VkDeviceMemory recorded = VK_NULL_HANDLE;
  ASSERT_EQ(allocate_replayable(0, recorded), VK_SUCCESS);
  const VkDeviceAddress address = address_of_buffer_in(recorded);
  const VkDeviceMemoryOpaqueCaptureAddressInfo asked{VK_STRUCTURE_TYPE_DEVICE_MEMORY_OPAQUE_CAPTURE_ADDRESS_INFO,
                                                     nullptr, recorded};
  const uint64_t captured = vkGetDeviceMemoryOpaqueCaptureAddress(device(), &asked);

  VkDeviceMemory replayed = VK_NULL_HANDLE;
  log_of([&] { EXPECT_EQ(allocate_replayable(captured, replayed), VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS); });
  vkFreeMemory(device(), recorded, nullptr);
  ASSERT_EQ(allocate_replayable(captured, replayed), VK_SUCCESS);
  EXPECT_EQ(address_of_buffer_in(own(replayed, vkFreeMemory)), address);
}

}  // namespace
}  // namespace scoria::test
