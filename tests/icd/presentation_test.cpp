// Swapchains on headless surfaces.
#include "tests/icd/presentation_test.h"

#include <set>

namespace scoria::test {
namespace {

class HeadlessPresentation : public Presentation {
 protected:
  void SetUp() override {
    open_for(VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME);
    const VkHeadlessSurfaceCreateInfoEXT info = {VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT, nullptr, 0};
    ASSERT_EQ(vkCreateHeadlessSurfaceEXT(device().instance(), &info, nullptr, &surface_), VK_SUCCESS);
    create_swapchain();
  }
};

TEST_F(HeadlessPresentation, AnImageCanBeAcquiredAgainOnlyAfterItIsPresented) {
  std::set<uint32_t> held;
  uint32_t index = 0;
  while (held.size() < 3) {
    ASSERT_EQ(acquire(0, index), VK_SUCCESS);
    ASSERT_TRUE(held.insert(index).second);
  }
  EXPECT_EQ(acquire(0, index), VK_NOT_READY);
  EXPECT_EQ(acquire(1000, index), VK_TIMEOUT);
  ASSERT_EQ(present(1, 0), VK_SUCCESS);
  // With this many images held, Vulkan allows only a finite wait.
  ASSERT_EQ(acquire(UINT64_MAX - 1, index), VK_SUCCESS);
  EXPECT_EQ(index, 1u);
}

TEST_F(HeadlessPresentation, AReleasedImageCanBeAcquiredAgain) {
  uint32_t index = 0;
  for (int i = 0; i < 3; ++i) ASSERT_EQ(acquire(0, index), VK_SUCCESS);
  const uint32_t released = 1;
  const VkReleaseSwapchainImagesInfoEXT info = {VK_STRUCTURE_TYPE_RELEASE_SWAPCHAIN_IMAGES_INFO_EXT, nullptr,
                                                swapchain_, 1, &released};
  ASSERT_EQ(KIT_PROC(device(), vkReleaseSwapchainImagesEXT)(device(), &info), VK_SUCCESS);
  ASSERT_EQ(acquire(0, index), VK_SUCCESS);
  EXPECT_EQ(index, released);
  EXPECT_EQ(acquire(0, index), VK_NOT_READY);
}

TEST_F(HeadlessPresentation, APresentSignalsItsFenceAndEndsWaitsUpToItsId) {
  uint32_t index = 0;
  ASSERT_EQ(acquire(0, index), VK_SUCCESS);
  const uint64_t id = 7;
  const VkPresentIdKHR ids = {VK_STRUCTURE_TYPE_PRESENT_ID_KHR, nullptr, 1, &id};
  const VkSwapchainPresentFenceInfoEXT fences = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, &ids, 1,
                                                 &acquired_};
  EXPECT_EQ(wait_for_present(id, 0), VK_TIMEOUT);
  ASSERT_EQ(present(index, 0, &fences), VK_SUCCESS);
  EXPECT_EQ(vkGetFenceStatus(device(), acquired_), VK_SUCCESS);
  EXPECT_EQ(wait_for_present(id - 1, 0), VK_SUCCESS);
  EXPECT_EQ(wait_for_present(id, 0), VK_SUCCESS);
  EXPECT_EQ(wait_for_present(id + 1, 1000), VK_TIMEOUT);
}

TEST_F(HeadlessPresentation, TheSecondFormsOfIdsAndWaitsDoTheSame) {
  uint32_t index = 0;
  ASSERT_EQ(acquire(0, index), VK_SUCCESS);
  VkPresentWait2InfoKHR wait = {VK_STRUCTURE_TYPE_PRESENT_WAIT_2_INFO_KHR, nullptr, 7, 0};
  const VkPresentId2KHR ids = {VK_STRUCTURE_TYPE_PRESENT_ID_2_KHR, nullptr, 1, &wait.presentId};
  ASSERT_EQ(present(index, 0, &ids), VK_SUCCESS);
  EXPECT_EQ(KIT_PROC(device(), vkWaitForPresent2KHR)(device(), swapchain_, &wait), VK_SUCCESS);
  ++wait.presentId;
  EXPECT_EQ(KIT_PROC(device(), vkWaitForPresent2KHR)(device(), swapchain_, &wait), VK_TIMEOUT);
}

TEST_F(HeadlessPresentation, AShortListOfCompatibleModesHoldsTheOneAskedAbout) {
  VkSurfacePresentModeEXT asked = {VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_EXT, nullptr, VK_PRESENT_MODE_FIFO_KHR};
  const VkPhysicalDeviceSurfaceInfo2KHR info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR, &asked, surface_};
  VkPresentModeKHR listed = VK_PRESENT_MODE_MAX_ENUM_KHR;
  VkSurfacePresentModeCompatibilityEXT modes = {VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_COMPATIBILITY_EXT, nullptr, 1,
                                                &listed};
  VkSurfaceCapabilities2KHR capabilities = {VK_STRUCTURE_TYPE_SURFACE_CAPABILITIES_2_KHR, &modes};
  ASSERT_EQ(vkGetPhysicalDeviceSurfaceCapabilities2KHR(device().physical(), &info, &capabilities), VK_SUCCESS);
  EXPECT_EQ(listed, VK_PRESENT_MODE_FIFO_KHR);
}

}  // namespace
}  // namespace scoria::test
