#include "icd/device/instance.h"

#include <array>

#include "core/base/settings.h"
#include "core/base/usage_file.h"
#include "core/cpu/isa.h"
#include "core/os/affinity.h"
#include "icd/base/entry.h"
#include "icd/device/capabilities.h"
#include "icd/device/heap.h"
#include "icd/device/limits.h"

namespace scoria::icd {

Instance::Instance(const VkInstanceCreateInfo& info, const Allocator& allocator)
    : allocator_(allocator),
      enabled_extensions_(
          select_extensions(instance_extensions(), {info.ppEnabledExtensionNames, info.enabledExtensionCount})) {
  if (!cpu_is_supported()) {
    throw Error(VK_ERROR_INCOMPATIBLE_DRIVER, std::string("this CPU lacks ") + kLeastCpu + ", which Scoria needs");
  }
  // Finding these takes memory, and the queries that give them cannot report a failure.
  settings();
  heap_size();
  remember_allowed_cpus();
  if (info.pApplicationInfo) api_version_ = std::max(api_version_, info.pApplicationInfo->apiVersion);
}

VkResult entry::CreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* callbacks,
                               VkInstance* instance) {
  const Allocator allocator(callbacks, VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE);
  create_object(allocator, instance, *info, allocator);
  note_usage(kUsageInstance);
  return VK_SUCCESS;
}

void entry::DestroyInstance(VkInstance instance, const VkAllocationCallbacks* callbacks) {
  if (instance) destroy_object(from_handle(instance)->allocator(callbacks), instance);
}

VkResult entry::EnumerateInstanceVersion(uint32_t* version) {
  *version = kApiVersion;
  return VK_SUCCESS;
}

VkResult entry::EnumerateInstanceExtensionProperties(const char* layer, uint32_t* count,
                                                     VkExtensionProperties* properties) {
  return layer ? VK_ERROR_LAYER_NOT_PRESENT : enumerate(instance_extensions(), count, properties);
}

VkResult entry::EnumerateInstanceLayerProperties(uint32_t* count, VkLayerProperties*) {
  *count = 0;
  return VK_SUCCESS;
}

VkResult entry::EnumeratePhysicalDevices(VkInstance instance, uint32_t* count, VkPhysicalDevice* devices) {
  return enumerate(std::array{to_handle(&from_handle(instance)->physical_device())}, count, devices);
}

VkResult entry::EnumeratePhysicalDeviceGroups(VkInstance instance, uint32_t* count,
                                              VkPhysicalDeviceGroupProperties* groups) {
  const std::array devices{to_handle(&from_handle(instance)->physical_device())};
  return enumerate(devices, count, groups, [](VkPhysicalDevice device, VkPhysicalDeviceGroupProperties& group) {
    group = {group.sType, group.pNext, 1, {device}, VK_FALSE};
  });
}

}  // namespace scoria::icd
