// A swapchain on any kind of surface, and frames whose pixels tell where they belong.
#pragma once

#include "tests/support/fixture.h"

namespace scoria::test {

inline constexpr VkExtent2D kExtent = {37, 22};

// Red and green give the position, and blue the frame.
inline uint32_t pixel(uint32_t x, uint32_t y, uint32_t frame) { return x << 16 | y << 8 | frame; }

class Presentation : public DeviceTest {
 protected:
  void open_for(const char* surface_extension) {
    open({.extensions = {VK_KHR_SWAPCHAIN_EXTENSION_NAME, VK_EXT_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME,
                         VK_KHR_PRESENT_ID_EXTENSION_NAME, VK_KHR_PRESENT_WAIT_EXTENSION_NAME,
                         VK_KHR_PRESENT_ID_2_EXTENSION_NAME, VK_KHR_PRESENT_WAIT_2_EXTENSION_NAME},
          .instance_extensions = {VK_KHR_SURFACE_EXTENSION_NAME, surface_extension,
                                  VK_KHR_GET_SURFACE_CAPABILITIES_2_EXTENSION_NAME,
                                  VK_EXT_SURFACE_MAINTENANCE_1_EXTENSION_NAME},
          .more_features = &maintenance_});
    const VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, nullptr, 0};
    ASSERT_EQ(vkCreateFence(device(), &info, nullptr, &acquired_), VK_SUCCESS);
  }

  void TearDown() override {
    vkDeviceWaitIdle(device());
    vkDestroySwapchainKHR(device(), swapchain_, nullptr);
    vkDestroySurfaceKHR(device().instance(), surface_, nullptr);
    vkDestroyFence(device(), acquired_, nullptr);
  }

  void create_swapchain() {
    VkSwapchainCreateInfoKHR info{};
    info.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR;
    info.flags = VK_SWAPCHAIN_CREATE_PRESENT_ID_2_BIT_KHR | VK_SWAPCHAIN_CREATE_PRESENT_WAIT_2_BIT_KHR;
    info.surface = surface_;
    info.minImageCount = 3;
    info.imageFormat = VK_FORMAT_B8G8R8A8_UNORM;
    info.imageExtent = kExtent;
    info.imageArrayLayers = 1;
    info.imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    info.preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR;
    info.compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;
    info.presentMode = VK_PRESENT_MODE_FIFO_KHR;
    kit::check(vkCreateSwapchainKHR(device(), &info, nullptr, &swapchain_), "vkCreateSwapchainKHR");
    auto count = static_cast<uint32_t>(images_.size());
    ASSERT_EQ(vkGetSwapchainImagesKHR(device(), swapchain_, &count, images_.data()), VK_SUCCESS);
  }

  VkResult acquire(uint64_t timeout, uint32_t& index) {
    const VkResult result = vkAcquireNextImageKHR(device(), swapchain_, timeout, VK_NULL_HANDLE, acquired_, &index);
    if (result != VK_SUCCESS) return result;
    EXPECT_EQ(vkWaitForFences(device(), 1, &acquired_, VK_TRUE, UINT64_MAX), VK_SUCCESS);
    return vkResetFences(device(), 1, &acquired_);
  }

  void paint(VkImage target, uint32_t frame) {
    std::vector<uint32_t> texels;
    for (uint32_t i = 0; i < kExtent.width * kExtent.height; ++i) {
      texels.push_back(pixel(i % kExtent.width, i / kExtent.width, frame));
    }
    const kit::Buffer rows = buffer(texels);
    run([&](kit::Commands& commands) {
      const VkBufferImageCopy region = {
          0, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {}, {kExtent.width, kExtent.height, 1}};
      transition(commands, target, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
      vkCmdCopyBufferToImage(commands, rows, target, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
      transition(commands, target, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    });
  }

  VkResult present(uint32_t index, uint32_t frame, const void* chain = nullptr) {
    paint(images_.at(index), frame);
    const VkPresentInfoKHR info = {
        VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, chain, 0, nullptr, 1, &swapchain_, &index, nullptr};
    const VkResult result = vkQueuePresentKHR(device().queue(), &info);
    vkQueueWaitIdle(device().queue());
    return result;
  }

  // Stops at the first result other than success.
  VkResult show_frames(uint32_t count) {
    VkResult result = VK_SUCCESS;
    for (uint32_t frame = 1, index = 0; frame <= count && result == VK_SUCCESS; ++frame) {
      result = acquire(UINT64_MAX, index);
      if (result == VK_SUCCESS) result = present(index, frame);
    }
    return result;
  }

  VkResult wait_for_present(uint64_t id, uint64_t timeout) {
    return KIT_PROC(device(), vkWaitForPresentKHR)(device(), swapchain_, id, timeout);
  }

  VkSurfaceKHR surface_ = VK_NULL_HANDLE;
  VkSwapchainKHR swapchain_ = VK_NULL_HANDLE;
  VkFence acquired_ = VK_NULL_HANDLE;

 private:
  static void transition(VkCommandBuffer commands, VkImage image, VkImageLayout from, VkImageLayout to) {
    VkImageMemoryBarrier barrier{};
    barrier.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER;
    barrier.srcAccessMask = barrier.dstAccessMask = VK_ACCESS_MEMORY_WRITE_BIT;
    barrier.oldLayout = from;
    barrier.newLayout = to;
    barrier.image = image;
    barrier.subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                         nullptr, 0, nullptr, 1, &barrier);
  }

  VkPhysicalDevicePresentId2FeaturesKHR ids2_ = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_ID_2_FEATURES_KHR};
  VkPhysicalDevicePresentWait2FeaturesKHR waits2_ = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_WAIT_2_FEATURES_KHR,
                                                     &ids2_};
  VkPhysicalDevicePresentIdFeaturesKHR ids_ = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_ID_FEATURES_KHR, &waits2_};
  VkPhysicalDevicePresentWaitFeaturesKHR waits_ = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_WAIT_FEATURES_KHR, &ids_};
  VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT maintenance_ = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT, &waits_};
  std::array<VkImage, 3> images_{};
};

}  // namespace scoria::test
