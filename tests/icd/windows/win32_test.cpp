// Swapchains on Win32 windows.
#include <windows.h>

#include "tests/icd/presentation_test.h"

// After the types that it uses.
#include <vulkan/vulkan_win32.h>

namespace scoria::test {
namespace {

class Win32Presentation : public Presentation {
 protected:
  void SetUp() override {
    open_for(VK_KHR_WIN32_SURFACE_EXTENSION_NAME);
    window_ = CreateWindowExW(WS_EX_TOPMOST, L"STATIC", L"", WS_POPUP | WS_VISIBLE, 0, 0, kExtent.width, kExtent.height,
                              nullptr, nullptr, nullptr, nullptr);
    ASSERT_NE(window_, nullptr) << "there is no display";
    for (MSG message; PeekMessageW(&message, nullptr, 0, 0, PM_REMOVE);) DispatchMessageW(&message);
    const VkWin32SurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_WIN32_SURFACE_CREATE_INFO_KHR, nullptr, 0,
                                              GetModuleHandleW(nullptr), window_};
    ASSERT_EQ(vkCreateWin32SurfaceKHR(device().instance(), &info, nullptr, &surface_), VK_SUCCESS);
    create_swapchain();
  }

  void TearDown() override {
    Presentation::TearDown();
    DestroyWindow(window_);
  }

  kit::Pixels<uint32_t> read_window() const {
    kit::Pixels<uint32_t> pixels = {kExtent.width, kExtent.height, {}};
    HDC canvas = GetDC(window_);
    for (uint32_t i = 0; i < kExtent.width * kExtent.height; ++i) {
      const COLORREF color = GetPixel(canvas, static_cast<int>(i % kExtent.width), static_cast<int>(i / kExtent.width));
      pixels.texels.push_back(pixel(GetRValue(color), GetGValue(color), GetBValue(color)));
    }
    ReleaseDC(window_, canvas);
    return pixels;
  }

  VkExtent2D current_extent() {
    VkSurfaceCapabilitiesKHR capabilities{};
    kit::check(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(device().physical(), surface_, &capabilities), "capabilities");
    return capabilities.currentExtent;
  }

  HWND window_ = nullptr;
};

// This thread takes no messages meanwhile, so the driver must not send any.
TEST_F(Win32Presentation, TheWindowShowsTheLastFrame) {
  EXPECT_TRUE(vkGetPhysicalDeviceWin32PresentationSupportKHR(device().physical(), 0));
  for (const uint32_t frames : {1, 5}) {
    ASSERT_EQ(show_frames(frames), VK_SUCCESS);
    EXPECT_TRUE(matches(read_window(), [&](uint32_t x, uint32_t y) { return pixel(x, y, frames); }));
  }
}

TEST_F(Win32Presentation, ResizingMakesTheSwapchainOutOfDate) {
  EXPECT_EQ(current_extent().width, kExtent.width);
  ASSERT_TRUE(MoveWindow(window_, 0, 0, 50, 40, FALSE));
  EXPECT_EQ(current_extent().width, 50u);
  EXPECT_EQ(current_extent().height, 40u);
  EXPECT_EQ(show_frames(3), VK_ERROR_OUT_OF_DATE_KHR);
}

TEST_F(Win32Presentation, ADestroyedWindowLosesTheSurface) {
  ASSERT_TRUE(DestroyWindow(window_));
  EXPECT_EQ(show_frames(3), VK_ERROR_SURFACE_LOST_KHR);
  EXPECT_THROW(current_extent(), kit::Error);
}

}  // namespace
}  // namespace scoria::test
