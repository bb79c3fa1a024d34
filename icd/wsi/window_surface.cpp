#include "icd/wsi/window_surface.h"

#include <vulkan/vk_icd.h>

#include <array>

#include "core/base/log.h"
#include "icd/base/entry.h"
#include "icd/device/instance.h"
#include "icd/resource/format_support.h"

namespace scoria::icd {
namespace {

// All of them show each image as soon as it is ready. The FIFO ones may hold the application back: see frame_pacer.h.
constexpr std::array kPresentModes = {VK_PRESENT_MODE_IMMEDIATE_KHR, VK_PRESENT_MODE_MAILBOX_KHR,
                                      VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_FIFO_RELAXED_KHR};

constexpr VkImageUsageFlags kSwapchainUsage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                                              VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
                                              VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;

constexpr VkExtent2D kLargestExtent = {kMaxImageDimension, kMaxImageDimension};

// The loader offers the extensions of all drivers. For a surface that this one was not asked to create, such as a
// display's, it passes a structure of its own, which starts with the number of a platform.
bool is_own(VkSurfaceKHR surface) { return surface && *reinterpret_cast<const uint32_t*>(surface) == ICD_LOADER_MAGIC; }

VkSurfaceFormatKHR surface_format(VkFormat format) { return {format, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR}; }

}  // namespace

const Window& window_of(VkSurfaceKHR surface) {
  if (!is_own(surface)) throw Error(VK_ERROR_SURFACE_LOST_KHR, "Scoria cannot present to this kind of surface");
  return from_handle(surface)->window();
}

VkResult create_surface(VkInstance instance, const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface,
                        std::unique_ptr<Window> window) {
  return create_object(from_handle(instance)->allocator(callbacks), surface, std::move(window));
}

void entry::DestroySurfaceKHR(VkInstance instance, VkSurfaceKHR surface, const VkAllocationCallbacks* callbacks) {
  if (is_own(surface)) destroy_object(from_handle(instance)->allocator(callbacks), surface);
}

VkResult entry::GetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice, uint32_t, VkSurfaceKHR surface,
                                                   VkBool32* supported) {
  *supported = VK_FALSE;
  try {
    *supported = is_own(surface) && !window_of(surface).formats().empty();
  } catch (const MissingLibrary& error) {
    // Many programs give up on an error here, and would not go on to a device that can present.
    log_message(LogLevel::Warn, "%s", error.what());
  }
  return VK_SUCCESS;
}

VkResult entry::GetPhysicalDeviceSurfaceCapabilitiesKHR(VkPhysicalDevice, VkSurfaceKHR surface,
                                                        VkSurfaceCapabilitiesKHR* capabilities) {
  const std::optional<VkExtent2D> extent = window_of(surface).extent();
  *capabilities = {.minImageCount = 2,
                   .maxImageCount = 0,
                   .currentExtent = extent.value_or(VkExtent2D{UINT32_MAX, UINT32_MAX}),
                   .minImageExtent = extent.value_or(VkExtent2D{1, 1}),
                   .maxImageExtent = extent.value_or(kLargestExtent),
                   .maxImageArrayLayers = 1,
                   .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                   .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                   .supportedCompositeAlpha = window_of(surface).composite_alpha(),
                   .supportedUsageFlags = kSwapchainUsage};
  return VK_SUCCESS;
}

VkResult entry::GetPhysicalDeviceSurfaceCapabilities2KHR(VkPhysicalDevice physical_device,
                                                         const VkPhysicalDeviceSurfaceInfo2KHR* info,
                                                         VkSurfaceCapabilities2KHR* capabilities) {
  if (auto* protection = find_in_chain<VkSurfaceProtectedCapabilitiesKHR>(capabilities->pNext)) {
    protection->supportsProtected = VK_FALSE;
  }
  if (auto* ids = find_in_chain<VkSurfaceCapabilitiesPresentId2KHR>(capabilities->pNext))
    ids->presentId2Supported = VK_TRUE;
  if (auto* waits = find_in_chain<VkSurfaceCapabilitiesPresentWait2KHR>(capabilities->pNext)) {
    waits->presentWait2Supported = VK_TRUE;
  }
  if (auto* flags = find_in_chain<VkSwapchainFlagsSurfaceCapabilitiesEXT>(capabilities->pNext)) {
    flags->swapchainSupportedFlags =
        VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR | VK_SWAPCHAIN_CREATE_DEFERRED_MEMORY_ALLOCATION_BIT_KHR |
        VK_SWAPCHAIN_CREATE_PRESENT_ID_2_BIT_KHR | VK_SWAPCHAIN_CREATE_PRESENT_WAIT_2_BIT_KHR |
        VK_SWAPCHAIN_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT;
  }
  VkSurfaceCapabilitiesKHR& basic = capabilities->surfaceCapabilities;
  const VkResult result = GetPhysicalDeviceSurfaceCapabilitiesKHR(physical_device, info->surface, &basic);
  if (auto* scaling = find_in_chain<VkSurfacePresentScalingCapabilitiesEXT>(capabilities->pNext)) {
    *scaling = {scaling->sType, scaling->pNext, 0, 0, 0, basic.minImageExtent, basic.maxImageExtent};
  }
  if (auto* compatible = find_in_chain<VkSurfacePresentModeCompatibilityEXT>(capabilities->pNext)) {
    // The mode that was asked about comes first, so that even a list of one holds it.
    std::array modes = kPresentModes;
    if (const auto* asked = find_in_chain<VkSurfacePresentModeEXT>(info->pNext)) {
      std::ranges::partition(modes, [&](VkPresentModeKHR mode) { return mode == asked->presentMode; });
    }
    enumerate(modes, &compatible->presentModeCount, compatible->pPresentModes);
  }
  return result;
}

VkResult entry::GetPhysicalDeviceSurfaceFormatsKHR(VkPhysicalDevice, VkSurfaceKHR surface, uint32_t* count,
                                                   VkSurfaceFormatKHR* formats) {
  return enumerate(window_of(surface).formats(), count, formats,
                   [](VkFormat format, VkSurfaceFormatKHR& out) { out = surface_format(format); });
}

VkResult entry::GetPhysicalDeviceSurfaceFormats2KHR(VkPhysicalDevice, const VkPhysicalDeviceSurfaceInfo2KHR* info,
                                                    uint32_t* count, VkSurfaceFormat2KHR* formats) {
  return enumerate(window_of(info->surface).formats(), count, formats,
                   [](VkFormat format, VkSurfaceFormat2KHR& out) { out.surfaceFormat = surface_format(format); });
}

VkResult entry::GetPhysicalDeviceSurfacePresentModesKHR(VkPhysicalDevice, VkSurfaceKHR, uint32_t* count,
                                                        VkPresentModeKHR* modes) {
  return enumerate(kPresentModes, count, modes);
}

VkResult entry::GetPhysicalDevicePresentRectanglesKHR(VkPhysicalDevice, VkSurfaceKHR surface, uint32_t* count,
                                                      VkRect2D* rectangles) {
  const std::array whole = {VkRect2D{{0, 0}, window_of(surface).extent().value_or(kLargestExtent)}};
  return enumerate(whole, count, rectangles);
}

VkResult entry::GetDeviceGroupPresentCapabilitiesKHR(VkDevice, VkDeviceGroupPresentCapabilitiesKHR* capabilities) {
  *capabilities = {capabilities->sType, capabilities->pNext, {1}, VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR};
  return VK_SUCCESS;
}

VkResult entry::GetDeviceGroupSurfacePresentModesKHR(VkDevice, VkSurfaceKHR, VkDeviceGroupPresentModeFlagsKHR* modes) {
  *modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
  return VK_SUCCESS;
}

}  // namespace scoria::icd
