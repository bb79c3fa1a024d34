// XCB and Xlib surfaces. An Xlib display is used through its XCB connection.
#include <algorithm>
#include <span>

#include "core/format/format.h"
#include "icd/base/entry.h"
#include "icd/wsi/linux/x11_presenter.h"
#include "icd/wsi/window_surface.h"

// What vulkan_xlib.h needs of Xlib, whose own header defines macros such as None.
using Display = _XDisplay;
using Window = unsigned long;
using VisualID = unsigned long;

#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>

namespace scoria::icd {
namespace {

constexpr VkFormat kCandidateFormats[] = {
    VK_FORMAT_B8G8R8A8_SRGB,      VK_FORMAT_B8G8R8A8_UNORM,           VK_FORMAT_R8G8B8A8_SRGB,
    VK_FORMAT_R8G8B8A8_UNORM,     VK_FORMAT_A2R10G10B10_UNORM_PACK32, VK_FORMAT_A2B10G10R10_UNORM_PACK32,
    VK_FORMAT_R5G6B5_UNORM_PACK16};

uint32_t channel_mask(const Channel& channel) { return ((1u << channel.bits) - 1) << channel.offset; }

std::vector<VkFormat> matching_formats(const xcb_setup_t& setup, uint8_t depth, const xcb_visualtype_t& visual) {
  const std::span storages(xcb().setup_pixmap_formats(&setup), setup.pixmap_formats_len);
  const auto storage = std::ranges::find(storages, depth, &xcb_format_t::depth);
  const bool direct = visual._class == XCB_VISUAL_CLASS_TRUE_COLOR || visual._class == XCB_VISUAL_CLASS_DIRECT_COLOR;
  if (!direct || storage == storages.end() || storage->scanline_pad != 32 ||
      setup.image_byte_order != XCB_IMAGE_ORDER_LSB_FIRST) {
    return {};
  }
  std::vector<VkFormat> formats;
  for (const VkFormat format : kCandidateFormats) {
    const FormatInfo& info = format_info(format);
    if (info.texel_bytes * 8 == storage->bits_per_pixel && channel_mask(info.channels[0]) == visual.red_mask &&
        channel_mask(info.channels[1]) == visual.green_mask && channel_mask(info.channels[2]) == visual.blue_mask) {
      formats.push_back(format);
    }
  }
  return formats;
}

// The formats whose texels are the visual's pixels.
std::vector<VkFormat> visual_formats(xcb_connection_t* connection, xcb_visualid_t id) {
  const xcb_setup_t* setup = xcb().get_setup(connection);
  if (!setup) return {};
  for (auto screen = xcb().setup_roots_iterator(setup); screen.rem != 0; xcb().screen_next(&screen)) {
    for (auto depth = xcb().screen_allowed_depths_iterator(screen.data); depth.rem != 0; xcb().depth_next(&depth)) {
      for (const xcb_visualtype_t& visual : std::span(xcb().depth_visuals(depth.data), depth.data->visuals_len)) {
        if (visual.visual_id == id) return matching_formats(*setup, depth.data->depth, visual);
      }
    }
  }
  return {};
}

class X11Window : public Window {
 public:
  X11Window(xcb_connection_t* connection, xcb_window_t window) : connection_(connection), window_(window) {}
  X11Window(Display* display, xcb_window_t window) : display_(display), window_(window) {}

  std::optional<VkExtent2D> extent() const override {
    const auto reply = geometry();
    return VkExtent2D{reply->width, reply->height};
  }

  std::vector<VkFormat> formats() const override {
    return visual_formats(connection(), ask(xcb().get_window_attributes, xcb().get_window_attributes_reply)->visual);
  }

  VkCompositeAlphaFlagsKHR composite_alpha() const override {
    const bool has_alpha = geometry()->depth == 32;
    return VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR |
           (has_alpha ? VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR : VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR);
  }

  std::unique_ptr<Presenter> make_presenter(const VkSwapchainCreateInfoKHR& info) const override {
    return make_x11_presenter(connection(), window_, geometry()->depth, info.imageFormat, info.imageExtent);
  }

 private:
  // The loader creates a surface with every driver, and fails if one does. So nothing is opened until it is needed.
  xcb_connection_t* connection() const { return display_ ? connection_of(display_) : connection_; }

  template <typename Send, typename Receive>
  auto ask(Send send, Receive receive) const -> decltype(await_reply({}, send({}, {}), receive)) {
    auto reply = await_reply(connection(), send(connection(), window_), receive);
    if (!reply) throw Error(VK_ERROR_SURFACE_LOST_KHR, "the X window is gone");
    return reply;
  }

  XcbReply<xcb_get_geometry_reply_t> geometry() const { return ask(xcb().get_geometry, xcb().get_geometry_reply); }

  xcb_connection_t* connection_ = nullptr;
  Display* display_ = nullptr;
  xcb_window_t window_;
};

}  // namespace

VkResult entry::CreateXcbSurfaceKHR(VkInstance instance, const VkXcbSurfaceCreateInfoKHR* info,
                                    const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
  return create_surface(instance, callbacks, surface, std::make_unique<X11Window>(info->connection, info->window));
}

VkResult entry::CreateXlibSurfaceKHR(VkInstance instance, const VkXlibSurfaceCreateInfoKHR* info,
                                     const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
  return create_surface(instance, callbacks, surface,
                        std::make_unique<X11Window>(info->dpy, static_cast<xcb_window_t>(info->window)));
}

VkBool32 entry::GetPhysicalDeviceXcbPresentationSupportKHR(VkPhysicalDevice, uint32_t, xcb_connection_t* connection,
                                                           xcb_visualid_t visual) {
  return !visual_formats(connection, visual).empty();
}

VkBool32 entry::GetPhysicalDeviceXlibPresentationSupportKHR(VkPhysicalDevice, uint32_t, Display* display,
                                                            VisualID visual) {
  return !visual_formats(connection_of(display), static_cast<xcb_visualid_t>(visual)).empty();
}

}  // namespace scoria::icd
