// Device memory, and binding resources to it.
#include "tests/support/fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

using Memory = DeviceTest;

VkResult allocate(VkDevice device, VkDeviceSize size, VkDeviceMemory& memory) {
  const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, size, 0};
  return vkAllocateMemory(device, &info, nullptr, &memory);
}

TEST_F(Memory, TheHeapSizeIsEnforcedAndFreeingGivesItBack) {
  GIVES_BAD_INPUT("an allocation larger than the heap");
  VkPhysicalDeviceMemoryProperties properties;
  vkGetPhysicalDeviceMemoryProperties(device().physical(), &properties);
  const VkDeviceSize most = properties.memoryHeaps[0].size / 3 * 2;
  VkDeviceMemory first = VK_NULL_HANDLE;
  VkDeviceMemory second = VK_NULL_HANDLE;
  ASSERT_EQ(allocate(device(), most, first), VK_SUCCESS);
  EXPECT_EQ(allocate(device(), most, second), VK_ERROR_OUT_OF_DEVICE_MEMORY);
  EXPECT_EQ(allocate(device(), UINT64_MAX, second), VK_ERROR_OUT_OF_DEVICE_MEMORY);
  vkFreeMemory(device(), first, nullptr);
  EXPECT_EQ(allocate(device(), most, second), VK_SUCCESS);
  vkFreeMemory(device(), second, nullptr);
}

TEST_F(Memory, AResourceThatDoesNotFitIsNotBound) {
  GIVES_BAD_INPUT("a binding past the end of its memory");
  VkBufferCreateInfo info{};
  info.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO;
  info.size = 256;
  info.usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT;
  VkBuffer handle = VK_NULL_HANDLE;
  VkDeviceMemory memory = VK_NULL_HANDLE;
  ASSERT_EQ(vkCreateBuffer(device(), &info, nullptr, &handle), VK_SUCCESS);
  ASSERT_EQ(allocate(device(), 512, memory), VK_SUCCESS);
  EXPECT_EQ(vkBindBufferMemory(device(), handle, memory, 320), VK_ERROR_VALIDATION_FAILED_EXT);
  EXPECT_EQ(vkBindBufferMemory(device(), handle, memory, 256), VK_SUCCESS);
  vkDestroyBuffer(device(), handle, nullptr);
  vkFreeMemory(device(), memory, nullptr);
}

TEST_F(Memory, AnImagePastTheLimitsIsNotCreated) {
  GIVES_BAD_INPUT("images past the limits");
  EXPECT_THROW(image({.width = device().properties().limits.maxImageDimension2D + 1}), kit::Error);
  EXPECT_THROW(image({.format = VK_FORMAT_R32G32B32A32_SFLOAT, .width = 16384, .height = 16384}), kit::Error);
}

TEST_F(Memory, ALinearImageLiesWhereItsLayoutSays) {
  const kit::Image linear =
      image({.format = VK_FORMAT_R8_UINT, .width = 3, .height = 2, .tiling = VK_IMAGE_TILING_LINEAR},
            std::vector<uint8_t>{1, 2, 3, 4, 5, 6});
  const VkImageSubresource first = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0};
  VkSubresourceLayout layout;
  vkGetImageSubresourceLayout(device(), linear, &first, &layout);
  void* mapped = nullptr;
  ASSERT_EQ(vkMapMemory(device(), linear.memory, layout.offset, VK_WHOLE_SIZE, 0, &mapped), VK_SUCCESS);
  EXPECT_EQ(static_cast<uint8_t*>(mapped)[layout.rowPitch + 1], 5);
}

}  // namespace
}  // namespace scoria::test
