// A window that nobody sees: presenting to it only hands the image back.
#include "icd/base/entry.h"
#include "icd/wsi/window_surface.h"

namespace scoria::icd {
namespace {

class HeadlessPresenter : public Presenter {
 public:
  VkResult present(const Surface&) override { return VK_SUCCESS; }
};

class HeadlessWindow : public Window {
 public:
  std::optional<VkExtent2D> extent() const override { return std::nullopt; }

  std::vector<VkFormat> formats() const override {
    return {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R8G8B8A8_SRGB};
  }

  VkCompositeAlphaFlagsKHR composite_alpha() const override {
    return VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR |
           VK_COMPOSITE_ALPHA_POST_MULTIPLIED_BIT_KHR | VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR;
  }

  std::unique_ptr<Presenter> make_presenter(const VkSwapchainCreateInfoKHR&) const override {
    return std::make_unique<HeadlessPresenter>();
  }
};

}  // namespace

VkResult entry::CreateHeadlessSurfaceEXT(VkInstance instance, const VkHeadlessSurfaceCreateInfoEXT*,
                                         const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
  return create_surface(instance, callbacks, surface, std::make_unique<HeadlessWindow>());
}

}  // namespace scoria::icd
