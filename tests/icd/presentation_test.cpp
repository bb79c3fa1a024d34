// Swapchains on headless surfaces, and on windows of an X server that the test starts.
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>
#include <xcb/xcb.h>

#include <csignal>
#include <set>

#include "tests/support/fixture.h"

// After the types that it uses.
#include <vulkan/vulkan_xcb.h>

namespace scoria::test {
namespace {

constexpr VkExtent2D kExtent = {37, 22};

// Red and green give the position, and blue the frame.
uint32_t pixel(uint32_t x, uint32_t y, uint32_t frame) { return x << 16 | y << 8 | frame; }

class Presentation : public DeviceTest {
 protected:
  void SetUp() override {
    open({.extensions = {VK_KHR_SWAPCHAIN_EXTENSION_NAME, VK_EXT_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME,
                         VK_KHR_PRESENT_ID_EXTENSION_NAME, VK_KHR_PRESENT_WAIT_EXTENSION_NAME,
                         VK_KHR_PRESENT_ID_2_EXTENSION_NAME, VK_KHR_PRESENT_WAIT_2_EXTENSION_NAME},
          .instance_extensions = {VK_KHR_SURFACE_EXTENSION_NAME, VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME,
                                  VK_KHR_XCB_SURFACE_EXTENSION_NAME, VK_KHR_GET_SURFACE_CAPABILITIES_2_EXTENSION_NAME,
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

class HeadlessPresentation : public Presentation {
 protected:
  void SetUp() override {
    Presentation::SetUp();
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

// The parameter says whether the server offers shared memory.
class X11Presentation : public Presentation, public ::testing::WithParamInterface<bool> {
 protected:
  void SetUp() override {
    Presentation::SetUp();
    const std::string display = start_server();
    ASSERT_FALSE(display.empty()) << "Xvfb did not start";
    connection_ = xcb_connect(display.c_str(), nullptr);
    ASSERT_EQ(xcb_connection_has_error(connection_), 0);
    const xcb_screen_t* screen = xcb_setup_roots_iterator(xcb_get_setup(connection_)).data;
    window_ = xcb_generate_id(connection_);
    xcb_create_window(connection_, XCB_COPY_FROM_PARENT, window_, screen->root, 0, 0, kExtent.width, kExtent.height, 0,
                      XCB_WINDOW_CLASS_INPUT_OUTPUT, screen->root_visual, 0, nullptr);
    xcb_map_window(connection_, window_);
    const VkXcbSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR, nullptr, 0, connection_,
                                            window_};
    ASSERT_EQ(vkCreateXcbSurfaceKHR(device().instance(), &info, nullptr, &surface_), VK_SUCCESS);
    create_swapchain();
  }

  void TearDown() override {
    Presentation::TearDown();
    xcb_disconnect(connection_);
    if (server_ == 0) return;
    kill(server_, SIGTERM);
    waitpid(server_, nullptr, 0);
  }

  kit::Pixels<uint32_t> read_window() const {
    const auto cookie =
        xcb_get_image(connection_, XCB_IMAGE_FORMAT_Z_PIXMAP, window_, 0, 0, kExtent.width, kExtent.height, 0xffffff);
    xcb_get_image_reply_t* reply = xcb_get_image_reply(connection_, cookie, nullptr);
    if (!reply) throw std::runtime_error("the window cannot be read");
    const auto* words = reinterpret_cast<const uint32_t*>(xcb_get_image_data(reply));
    kit::Pixels<uint32_t> pixels = {kExtent.width, kExtent.height, {words, words + reply->length}};
    std::free(reply);
    return pixels;
  }

  xcb_connection_t* connection_ = nullptr;
  xcb_window_t window_ = 0;

 private:
  // The server picks a free display, and writes its number when it is ready.
  std::string start_server() {
    std::array<int, 2> ends{};
    if (pipe(ends.data()) != 0) return {};
    const std::string writer = std::to_string(ends[1]);
    const char* arguments[] = {"Xvfb",      "-displayfd", writer.c_str(),
                               "-screen",   "0",          "64x64x24",
                               "-nolisten", "tcp",        GetParam() ? "+extension" : "-extension",
                               "MIT-SHM",   nullptr};
    if (posix_spawnp(&server_, "Xvfb", nullptr, nullptr, const_cast<char**>(arguments), environ) != 0) server_ = 0;
    close(ends[1]);
    std::string number;
    for (char digit = 0; ::read(ends[0], &digit, 1) == 1 && digit != '\n';) number += digit;
    close(ends[0]);
    return number.empty() ? "" : ":" + number;
  }

  pid_t server_ = 0;
};

TEST_P(X11Presentation, TheWindowShowsTheLastFrame) {
  for (const uint32_t frames : {1, 5}) {
    ASSERT_EQ(show_frames(frames), VK_SUCCESS);
    EXPECT_TRUE(matches(read_window(), [&](uint32_t x, uint32_t y) { return pixel(x, y, frames); }));
  }
}

TEST_P(X11Presentation, ResizingMakesTheSwapchainOutOfDate) {
  const uint32_t width = 50;
  xcb_configure_window(connection_, window_, XCB_CONFIG_WINDOW_WIDTH, &width);
  EXPECT_EQ(show_frames(3), VK_ERROR_OUT_OF_DATE_KHR);
  EXPECT_EQ(wait_for_present(1, UINT64_MAX), VK_ERROR_OUT_OF_DATE_KHR);
}

TEST_P(X11Presentation, AResizeDoesNotFailAnAcquireWhileAnImageIsHeld) {
  uint32_t held = 0;
  ASSERT_EQ(acquire(UINT64_MAX, held), VK_SUCCESS);
  const uint32_t width = 50;
  xcb_configure_window(connection_, window_, XCB_CONFIG_WINDOW_WIDTH, &width);
  ASSERT_NE(show_frames(2), VK_ERROR_SURFACE_LOST_KHR);
  uint32_t next = held;
  // The validation layer takes an image whose present was out of date for still held, and then allows no endless wait.
  ASSERT_EQ(acquire(UINT64_MAX / 2, next), VK_SUBOPTIMAL_KHR);
  EXPECT_NE(next, held);
  EXPECT_EQ(vkGetFenceStatus(device(), acquired_), VK_SUCCESS);
}

TEST_P(X11Presentation, ADestroyedWindowLosesTheSurfaceWithoutAnErrorEvent) {
  xcb_destroy_window(connection_, window_);
  EXPECT_EQ(show_frames(3), VK_ERROR_SURFACE_LOST_KHR);
  EXPECT_EQ(xcb_poll_for_event(connection_), nullptr);
}

INSTANTIATE_TEST_SUITE_P(SharedMemory, X11Presentation, ::testing::Bool());

}  // namespace
}  // namespace scoria::test
