// Swapchains on windows of an X server that the test starts.
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>
#include <xcb/xcb.h>

#include <csignal>

#include "tests/icd/presentation_test.h"

// After the types that it uses.
#include <vulkan/vulkan_xcb.h>

namespace scoria::test {
namespace {

// The parameter says whether the server offers shared memory.
class X11Presentation : public Presentation, public ::testing::WithParamInterface<bool> {
 protected:
  void SetUp() override {
    open_for(VK_KHR_XCB_SURFACE_EXTENSION_NAME);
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
