// Device addresses that are captured and replayed.

#include "tests/icd/api_fixture.h"

namespace scoria::test {
namespace {

class MemoryAddress : public ApiTest {
 protected:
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
};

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
