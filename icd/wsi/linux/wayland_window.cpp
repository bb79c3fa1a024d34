// Wayland surfaces, which take their size from the frames sent to them.
#include "icd/base/entry.h"
#include "icd/wsi/linux/wayland_presenter.h"
#include "icd/wsi/window_surface.h"

// After the types that it uses.
#include <vulkan/vulkan_wayland.h>

namespace scoria::icd {
namespace {

class WaylandWindow : public Window {
 public:
  WaylandWindow(wl_display* display, wl_surface* surface) : display_(display), surface_(surface) {}

  std::optional<VkExtent2D> extent() const override { return std::nullopt; }

  std::vector<VkFormat> formats() const override { return {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_B8G8R8A8_UNORM}; }

  VkCompositeAlphaFlagsKHR composite_alpha() const override {
    return VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR;
  }

  std::unique_ptr<Presenter> make_presenter(const VkSwapchainCreateInfoKHR& info) const override {
    return make_wayland_presenter(display_, surface_, info.imageFormat, info.imageExtent,
                                  info.compositeAlpha == VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR);
  }

 private:
  wl_display* display_;
  wl_surface* surface_;
};

}  // namespace

VkResult entry::CreateWaylandSurfaceKHR(VkInstance instance, const VkWaylandSurfaceCreateInfoKHR* info,
                                        const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
  return create_surface(instance, callbacks, surface, std::make_unique<WaylandWindow>(info->display, info->surface));
}

// Every compositor has wl_shm.
VkBool32 entry::GetPhysicalDeviceWaylandPresentationSupportKHR(VkPhysicalDevice, uint32_t, wl_display*) {
  return VK_TRUE;
}

}  // namespace scoria::icd
