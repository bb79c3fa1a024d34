// What a window system provides to surfaces and swapchains.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/common/error.h"
#include "core/image/surface.h"

namespace scoria::icd {

// What a Window throws when the window system's library is not installed.
class MissingLibrary : public Error {
 public:
  explicit MissingLibrary(const char* library)
      : Error(VK_ERROR_SURFACE_LOST_KHR, std::string("presenting to this surface needs ") + library) {}
};

// Shows the images of one swapchain, on a queue's thread.
class Presenter {
 public:
  virtual ~Presenter() = default;

  // `image` may be overwritten once this returns. Gives VK_SUCCESS, VK_ERROR_OUT_OF_DATE_KHR or
  // VK_ERROR_SURFACE_LOST_KHR.
  virtual VkResult present(const Surface& image) = 0;
  // Whether the application orders its own requests to the window system by the return of vkQueuePresentKHR.
  virtual bool must_present_in_call() const { return false; }

  // In hertz, or 0 if nobody is watching, as under Xvfb.
  virtual double refresh_rate() const { return 0; }
};

// Its functions throw Error(VK_ERROR_SURFACE_LOST_KHR) when the native window is gone.
class Window {
 public:
  virtual ~Window() = default;

  // None when the swapchain decides the size.
  virtual std::optional<VkExtent2D> extent() const = 0;
  // Empty when nothing can be shown in the window.
  virtual std::vector<VkFormat> formats() const = 0;
  virtual VkCompositeAlphaFlagsKHR composite_alpha() const = 0;
  virtual std::unique_ptr<Presenter> make_presenter(const VkSwapchainCreateInfoKHR& info) const = 0;
};

}  // namespace scoria::icd
