// The queries of what the physical device offers.
#include <algorithm>
#include <array>

#include "core/os/host_pages.h"
#include "icd/base/entry.h"
#include "icd/device/capabilities.h"
#include "icd/device/instance.h"

namespace scoria::icd {
namespace {

// Every queue can do everything. The narrower families let a program take the paths that it takes on a GPU.
std::array<VkQueueFamilyProperties, kQueueFamilyCount> queue_families() {
  VkQueueFlags common = VK_QUEUE_TRANSFER_BIT;
  if (can_alias_pages()) common |= VK_QUEUE_SPARSE_BINDING_BIT;
  return {{{VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | common, kQueuesPerFamily, 64, {1, 1, 1}},
           {VK_QUEUE_COMPUTE_BIT | common, kQueuesPerFamily, 64, {1, 1, 1}},
           {common, kQueuesPerFamily, 64, {1, 1, 1}}}};
}

// A priority promises nothing, and here all queues share the workers alike.
constexpr std::array kPriorities = {VK_QUEUE_GLOBAL_PRIORITY_LOW, VK_QUEUE_GLOBAL_PRIORITY_MEDIUM,
                                    VK_QUEUE_GLOBAL_PRIORITY_HIGH, VK_QUEUE_GLOBAL_PRIORITY_REALTIME};

}  // namespace

void entry::GetPhysicalDeviceFeatures2(VkPhysicalDevice, VkPhysicalDeviceFeatures2* features) {
  fill_features(*features);
}

void entry::GetPhysicalDeviceFeatures(VkPhysicalDevice, VkPhysicalDeviceFeatures* features) {
  auto chain = make_structure<VkPhysicalDeviceFeatures2>();
  fill_features(chain);
  *features = chain.features;
}

void entry::GetPhysicalDeviceProperties2(VkPhysicalDevice, VkPhysicalDeviceProperties2* properties) {
  fill_properties(*properties);
}

void entry::GetPhysicalDeviceProperties(VkPhysicalDevice, VkPhysicalDeviceProperties* properties) {
  auto chain = make_structure<VkPhysicalDeviceProperties2>();
  fill_properties(chain);
  *properties = chain.properties;
}

void entry::GetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice, uint32_t* count,
                                                   VkQueueFamilyProperties* families) {
  enumerate(queue_families(), count, families);
}

void entry::GetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice, uint32_t* count,
                                                    VkQueueFamilyProperties2* families) {
  enumerate(queue_families(), count, families,
            [](const VkQueueFamilyProperties& family, VkQueueFamilyProperties2& out) {
              out.queueFamilyProperties = family;
              if (auto* priorities = find_in_chain<VkQueueFamilyGlobalPriorityProperties>(out.pNext)) {
                priorities->priorityCount = kPriorities.size();
                std::ranges::copy(kPriorities, priorities->priorities);
              }
              if (auto* optimal = find_in_chain<VkQueueFamilyOptimalImageTransferGranularityPropertiesKHR>(out.pNext)) {
                optimal->optimalImageTransferGranularity = {1, 1, 1};
              }
              if (auto* transfers = find_in_chain<VkQueueFamilyOwnershipTransferPropertiesKHR>(out.pNext)) {
                transfers->optimalImageTransferToQueueFamilies = (1u << kQueueFamilyCount) - 1;
              }
            });
}

VkResult entry::EnumerateDeviceExtensionProperties(VkPhysicalDevice, const char* layer, uint32_t* count,
                                                   VkExtensionProperties* properties) {
  return layer ? VK_ERROR_LAYER_NOT_PRESENT : enumerate(available_device_extensions(), count, properties);
}

VkResult entry::EnumerateDeviceLayerProperties(VkPhysicalDevice, uint32_t* count, VkLayerProperties*) {
  *count = 0;
  return VK_SUCCESS;
}

VkResult entry::GetPhysicalDeviceToolProperties(VkPhysicalDevice, uint32_t* count, VkPhysicalDeviceToolProperties*) {
  *count = 0;
  return VK_SUCCESS;
}

}  // namespace scoria::icd
