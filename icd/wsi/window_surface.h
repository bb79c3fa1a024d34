// VkSurfaceKHR: a window of any window system.
#pragma once

#include "icd/base/object.h"
#include "icd/wsi/window.h"

namespace scoria::icd {

class WindowSurface : public Object {
 public:
  explicit WindowSurface(std::unique_ptr<Window> window) : window_(std::move(window)) {}

  const Window& window() const { return *window_; }

 private:
  std::unique_ptr<Window> window_;
};

// Throws Error(VK_ERROR_SURFACE_LOST_KHR) for a surface that only other drivers know.
const Window& window_of(VkSurfaceKHR surface);

VkResult create_surface(VkInstance instance, const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface,
                        std::unique_ptr<Window> window);

}  // namespace scoria::icd
