// Scenarios with X windows.
#include <xcb/xcb.h>

#include "tests/support/host/scenario.h"
#include "tests/support/host/scene.h"

// What vulkan_xlib.h needs of Xlib.
struct Display;
using Window = unsigned long;
using VisualID = unsigned long;
#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>

namespace scoria::test {
namespace {

kit::DeviceOptions presenting() {
  return {.extensions = {VK_KHR_SWAPCHAIN_EXTENSION_NAME},
          .instance_extensions = {VK_KHR_SURFACE_EXTENSION_NAME, VK_KHR_XCB_SURFACE_EXTENSION_NAME,
                                  VK_KHR_XLIB_SURFACE_EXTENSION_NAME}};
}

// libX11-xcb.so.1 must lack its function.
const Scenario kXlibWithoutLibrary("xlib-without-library", [] {
  const kit::Device device(presenting());
  int display = 0;
  const VkXlibSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_XLIB_SURFACE_CREATE_INFO_KHR, nullptr, 0,
                                           reinterpret_cast<Display*>(&display), 1};
  const auto create =
      reinterpret_cast<PFN_vkCreateXlibSurfaceKHR>(vkGetInstanceProcAddr(device.instance(), "vkCreateXlibSurfaceKHR"));
  VkSurfaceKHR surface = VK_NULL_HANDLE;
  kit::check(create(device.instance(), &info, nullptr, &surface), "vkCreateXlibSurfaceKHR");
  VkBool32 supported = VK_TRUE;
  kit::check(vkGetPhysicalDeviceSurfaceSupportKHR(device.physical(), 0, surface, &supported), "the query");
  VkSurfaceCapabilitiesKHR capabilities{};
  const VkResult result = vkGetPhysicalDeviceSurfaceCapabilitiesKHR(device.physical(), surface, &capabilities);
  vkDestroySurfaceKHR(device.instance(), surface, nullptr);
  require(!supported && result == VK_ERROR_SURFACE_LOST_KHR, "the surface seems to work");
});

const Scenario kMakeSwapchain("make-swapchain", [] {
  const kit::Device device(presenting());
  xcb_connection_t* const connection = xcb_connect(nullptr, nullptr);
  require(xcb_connection_has_error(connection) == 0, "there is no X server");
  const xcb_screen_t& screen = *xcb_setup_roots_iterator(xcb_get_setup(connection)).data;
  const VkXcbSurfaceCreateInfoKHR window = {VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR, nullptr, 0, connection,
                                            screen.root};
  VkSwapchainCreateInfoKHR info = {.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                   .minImageCount = 2,
                                   .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                   .imageExtent = {screen.width_in_pixels, screen.height_in_pixels},
                                   .imageArrayLayers = 1,
                                   .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                   .presentMode = VK_PRESENT_MODE_FIFO_KHR};
  kit::check(vkCreateXcbSurfaceKHR(device.instance(), &window, nullptr, &info.surface), "vkCreateXcbSurfaceKHR");
  VkSwapchainKHR swapchain = VK_NULL_HANDLE;
  kit::check(vkCreateSwapchainKHR(device, &info, nullptr, &swapchain), "vkCreateSwapchainKHR");
  vkDestroySwapchainKHR(device, swapchain, nullptr);
  vkDestroySurfaceKHR(device.instance(), info.surface, nullptr);
  xcb_disconnect(connection);
});

}  // namespace
}  // namespace scoria::test
