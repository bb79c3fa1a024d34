// An instance made through a library that is opened at run time: the loader, or a driver on its own.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string>
#include <vector>

// The command `name` of a VulkanLibrary.
#define SCORIA_PROC(library, name) reinterpret_cast<PFN_##name>((library).proc(#name))

namespace scoria::tools {

class VulkanLibrary {
 public:
  // Opens the library, which then stays loaded. This and all members throw Failure.
  explicit VulkanLibrary(const std::string& path);
  ~VulkanLibrary();
  VulkanLibrary(const VulkanLibrary&) = delete;
  VulkanLibrary& operator=(const VulkanLibrary&) = delete;

  PFN_vkVoidFunction proc(const char* name) const;
  uint32_t instance_version() const;
  // Makes the instance. Empty if the loader finds no driver.
  std::vector<VkPhysicalDevice> list_devices();
  VkPhysicalDeviceProperties properties(VkPhysicalDevice device) const;

 private:
  std::string path_;
  PFN_vkGetInstanceProcAddr get_proc_ = nullptr;
  VkInstance instance_ = VK_NULL_HANDLE;
};

// Such as "1.4.309".
std::string version_text(uint32_t version);

}  // namespace scoria::tools
