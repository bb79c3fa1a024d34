#include "tools/device/vulkan_library.h"

#include <vulkan/vk_icd.h>

#include "tools/exit_code.h"
#include "tools/os/system.h"

namespace scoria::tools {

VulkanLibrary::VulkanLibrary(const std::string& path) : path_(path) {
  void* library = open_library(path);
  if (void* negotiate = find_function(library, "vk_icdNegotiateLoaderICDInterfaceVersion")) {
    uint32_t version = CURRENT_LOADER_ICD_INTERFACE_VERSION;
    reinterpret_cast<PFN_vk_icdNegotiateLoaderICDInterfaceVersion>(negotiate)(&version);
  }
  for (const char* name : {"vk_icdGetInstanceProcAddr", "vkGetInstanceProcAddr"}) {
    if (get_proc_ == nullptr) get_proc_ = reinterpret_cast<PFN_vkGetInstanceProcAddr>(find_function(library, name));
  }
  if (get_proc_ == nullptr) throw Failure(kNoDriver, path + " is not a Vulkan library");
}

VulkanLibrary::~VulkanLibrary() {
  if (instance_ == VK_NULL_HANDLE) return;
  reinterpret_cast<PFN_vkDestroyInstance>(get_proc_(instance_, "vkDestroyInstance"))(instance_, nullptr);
}

PFN_vkVoidFunction VulkanLibrary::proc(const char* name) const {
  for (VkInstance instance : {instance_, VkInstance{}}) {
    if (const PFN_vkVoidFunction function = get_proc_(instance, name)) return function;
  }
  throw Failure(kNoDriver, path_ + " lacks " + name);
}

uint32_t VulkanLibrary::instance_version() const {
  uint32_t version = VK_API_VERSION_1_0;
  SCORIA_PROC(*this, vkEnumerateInstanceVersion)(&version);
  return version;
}

std::vector<VkPhysicalDevice> VulkanLibrary::list_devices() {
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_4};
  const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
  VkInstance instance = VK_NULL_HANDLE;
  const VkResult result = SCORIA_PROC(*this, vkCreateInstance)(&info, nullptr, &instance);
  if (result == VK_ERROR_INCOMPATIBLE_DRIVER) return {};
  if (result != VK_SUCCESS) throw Failure(kNoDriver, "vkCreateInstance fails with VkResult " + std::to_string(result));
  instance_ = instance;
  uint32_t count = 0;
  const auto enumerate = SCORIA_PROC(*this, vkEnumeratePhysicalDevices);
  if (enumerate(instance_, &count, nullptr) != VK_SUCCESS) return {};
  std::vector<VkPhysicalDevice> devices(count);
  devices.resize(enumerate(instance_, &count, devices.data()) >= 0 ? count : 0);
  return devices;
}

VkPhysicalDeviceProperties VulkanLibrary::properties(VkPhysicalDevice device) const {
  VkPhysicalDeviceProperties properties;
  SCORIA_PROC(*this, vkGetPhysicalDeviceProperties)(device, &properties);
  return properties;
}

std::string version_text(uint32_t version) {
  return std::to_string(VK_API_VERSION_MAJOR(version)) + "." + std::to_string(VK_API_VERSION_MINOR(version)) + "." +
         std::to_string(VK_API_VERSION_PATCH(version));
}

}  // namespace scoria::tools
