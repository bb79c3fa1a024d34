// Win32 surfaces. Frames are copied into the window through GDI, which any thread may do, and which needs no GPU.
#include <cstddef>
#include <vector>

#include "core/image/transfer.h"
#include "core/os/windows/system.h"
#include "icd/base/entry.h"
#include "icd/wsi/window_surface.h"

// After the types that it uses.
#include <vulkan/vulkan_win32.h>

namespace scoria::icd {
namespace {

// None if the window is gone.
std::optional<VkExtent2D> client_extent(HWND window) {
  RECT area{};
  if (!IsWindow(window) || !GetClientRect(window, &area)) return std::nullopt;
  return VkExtent2D{static_cast<uint32_t>(area.right - area.left), static_cast<uint32_t>(area.bottom - area.top)};
}

// A thread sees a window's size in pixels, or scaled, as its own awareness of DPI says. The queue's thread takes that
// of the application's for the time of a frame.
class DpiAwareness {
 public:
  explicit DpiAwareness(DPI_AWARENESS_CONTEXT context) : before_(SetThreadDpiAwarenessContext(context)) {}
  ~DpiAwareness() { SetThreadDpiAwarenessContext(before_); }
  DpiAwareness(const DpiAwareness&) = delete;
  DpiAwareness& operator=(const DpiAwareness&) = delete;

 private:
  DPI_AWARENESS_CONTEXT before_;
};

class Win32Presenter : public Presenter {
 public:
  Win32Presenter(HWND window, VkFormat format, VkExtent2D extent)
      : window_(window), rows_{.format = format, .width = extent.width, .height = extent.height} {
    rows_.texel_bytes = 4;
    rows_.row_pitch = rows_.width * rows_.texel_bytes;
    rows_.slice_pitch = uint64_t{rows_.row_pitch} * rows_.height;
    pixels_.resize(rows_.slice_pitch);
    rows_.base = pixels_.data();
  }

  VkResult present(const Surface& image) override {
    copy_region(image, {}, rows_, {}, {rows_.width, rows_.height, 1});
    const DpiAwareness awareness(dpi_awareness_);
    const std::optional<VkExtent2D> extent = client_extent(window_);
    HDC canvas = extent ? GetDC(window_) : nullptr;
    if (!extent || canvas == nullptr) return VK_ERROR_SURFACE_LOST_KHR;
    // A negative height puts the first row at the top.
    const BITMAPINFO layout = {{.biSize = sizeof(BITMAPINFOHEADER),
                                .biWidth = static_cast<LONG>(rows_.width),
                                .biHeight = -static_cast<LONG>(rows_.height),
                                .biPlanes = 1,
                                .biBitCount = 32,
                                .biCompression = BI_RGB}};
    SetDIBitsToDevice(canvas, 0, 0, rows_.width, rows_.height, 0, 0, 0, rows_.height, pixels_.data(), &layout,
                      DIB_RGB_COLORS);
    GdiFlush();
    ReleaseDC(window_, canvas);
    return extent->width == rows_.width && extent->height == rows_.height ? VK_SUCCESS : VK_ERROR_OUT_OF_DATE_KHR;
  }

  // 0 and 1 stand for a rate that is not known.
  double refresh_rate() const override {
    MONITORINFOEXW monitor{};
    monitor.cbSize = sizeof monitor;
    DEVMODEW mode{.dmSize = sizeof mode};
    const bool is_shown = IsWindowVisible(window_) &&
                          GetMonitorInfoW(MonitorFromWindow(window_, MONITOR_DEFAULTTOPRIMARY), &monitor) &&
                          EnumDisplaySettingsW(monitor.szDevice, ENUM_CURRENT_SETTINGS, &mode);
    return is_shown && mode.dmDisplayFrequency > 1 ? mode.dmDisplayFrequency : 0;
  }

 private:
  HWND window_;
  DPI_AWARENESS_CONTEXT dpi_awareness_ = GetThreadDpiAwarenessContext();
  Surface rows_;
  std::vector<std::byte> pixels_;
};

class Win32Window : public Window {
 public:
  explicit Win32Window(HWND window) : window_(window) {}

  std::optional<VkExtent2D> extent() const override {
    const std::optional<VkExtent2D> extent = client_extent(window_);
    if (!extent) throw Error(VK_ERROR_SURFACE_LOST_KHR, "the window is gone");
    return extent;
  }

  std::vector<VkFormat> formats() const override { return {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB}; }

  VkCompositeAlphaFlagsKHR composite_alpha() const override { return VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR; }

  std::unique_ptr<Presenter> make_presenter(const VkSwapchainCreateInfoKHR& info) const override {
    return std::make_unique<Win32Presenter>(window_, info.imageFormat, info.imageExtent);
  }

 private:
  HWND window_;
};

}  // namespace

VkResult entry::CreateWin32SurfaceKHR(VkInstance instance, const VkWin32SurfaceCreateInfoKHR* info,
                                      const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
  return create_surface(instance, callbacks, surface, std::make_unique<Win32Window>(info->hwnd));
}

VkBool32 entry::GetPhysicalDeviceWin32PresentationSupportKHR(VkPhysicalDevice, uint32_t) { return VK_TRUE; }

}  // namespace scoria::icd
