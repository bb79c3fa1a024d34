// What the device says of itself, and how it answers a request for what it lacks.
#include <gmock/gmock.h>

#include "tests/icd/api_fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

class Device : public ApiTest {
 protected:
  VkResult try_device(const void* features, const char* extension = nullptr) {
    const float priority = 1;
    const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
    const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                  .pNext = features,
                                  .queueCreateInfoCount = 1,
                                  .pQueueCreateInfos = &queue,
                                  .enabledExtensionCount = extension ? 1U : 0U,
                                  .ppEnabledExtensionNames = &extension};
    VkDevice made = VK_NULL_HANDLE;
    const VkResult result = vkCreateDevice(device().physical(), &info, nullptr, &made);
    if (result == VK_SUCCESS) vkDestroyDevice(made, nullptr);
    return result;
  }
};

TEST_F(Device, IsAnUncertifiedCpuDeviceOfVulkan14) {
  VkPhysicalDeviceDriverProperties driver{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
  driver.conformanceVersion = {9, 9, 9, 9};
  VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &driver};
  vkGetPhysicalDeviceProperties2(device().physical(), &all);
  EXPECT_EQ(VK_API_VERSION_MINOR(all.properties.apiVersion), 4U);
  EXPECT_EQ(all.properties.deviceType, VK_PHYSICAL_DEVICE_TYPE_CPU);
  EXPECT_EQ(all.properties.vendorID, 0U);
  EXPECT_STREQ(driver.driverName, "Scoria");
  EXPECT_EQ(std::bit_cast<uint32_t>(driver.conformanceVersion), 0U);
}

TEST_F(Device, AnUnsupportedFeatureFailsCreationByName) {
  VkPhysicalDeviceVulkan11Features features{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES,
                                            .multiview = VK_TRUE};
  EXPECT_EQ(try_device(&features), VK_SUCCESS);
  features.protectedMemory = VK_TRUE;
  EXPECT_THAT(log_of([&] { EXPECT_EQ(try_device(&features), VK_ERROR_FEATURE_NOT_PRESENT); }),
              Contains(HasSubstr("protectedMemory of VkPhysicalDeviceVulkan11Features")));
}

TEST_F(Device, TheFeaturesOfAnExtensionThatIsNotOfferedAreIgnored) {
  GIVES_BAD_INPUT("a feature structure without its extension");
  const VkPhysicalDeviceCooperativeMatrixFeaturesNV stray{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_FEATURES_NV, nullptr, VK_TRUE};
  EXPECT_EQ(try_device(&stray), VK_SUCCESS);
}

TEST_F(Device, AnUnknownExtensionFailsCreation) {
  EXPECT_EQ(try_device(nullptr, "VK_KHR_video_queue"), VK_ERROR_EXTENSION_NOT_PRESENT);
}

TEST_F(Device, CommandsExistOnlyUnderEnabledNames) {
  open({.extensions = {VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME}});
  EXPECT_NE(vkGetDeviceProcAddr(device(), "vkCmdPipelineBarrier2"), nullptr);
  EXPECT_NE(vkGetDeviceProcAddr(device(), "vkCmdPipelineBarrier2KHR"), nullptr);
  EXPECT_EQ(vkGetDeviceProcAddr(device(), "vkCmdBeginRenderingKHR"), nullptr);
  EXPECT_EQ(vkGetDeviceProcAddr(device(), "vkGetPhysicalDeviceFeatures2"), nullptr);
}

TEST_F(Device, AShortListIsIncomplete) {
  uint32_t count = 1;
  VkExtensionProperties first{};
  EXPECT_EQ(vkEnumerateDeviceExtensionProperties(device().physical(), nullptr, &count, &first), VK_INCOMPLETE);
  EXPECT_EQ(count, 1U);
}

TEST_F(Device, PrivateDataBelongsToOneSlotAndOneObject) {
  const VkPrivateDataSlotCreateInfo slot_info{VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO};
  VkPrivateDataSlot slot = make(vkCreatePrivateDataSlot, vkDestroyPrivateDataSlot, slot_info);
  VkPrivateDataSlot other_slot = make(vkCreatePrivateDataSlot, vkDestroyPrivateDataSlot, slot_info);
  const auto fence = [&] {
    return reinterpret_cast<uint64_t>(make(vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}));
  };
  const auto stored = [&](uint64_t object, VkPrivateDataSlot in) {
    uint64_t data = 1;
    vkGetPrivateData(device(), VK_OBJECT_TYPE_FENCE, object, in, &data);
    return data;
  };
  const uint64_t object = fence();
  ASSERT_EQ(vkSetPrivateData(device(), VK_OBJECT_TYPE_FENCE, object, slot, 42), VK_SUCCESS);
  EXPECT_EQ(stored(object, slot), 42U);
  EXPECT_EQ(stored(object, other_slot), 0U);
  EXPECT_EQ(stored(fence(), slot), 0U);
}

}  // namespace
}  // namespace scoria::test
