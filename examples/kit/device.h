// A Vulkan instance, device and queue, with the features that the driver offers switched on.
#pragma once

#include <vulkan/vulkan_core.h>

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

// The entry point `name` of `device`, for commands that older loaders do not export.
#define KIT_PROC(device, name) reinterpret_cast<PFN_##name>((device).proc(#name))

namespace kit {

class Error : public std::runtime_error {
 public:
  Error(VkResult result, const std::string& message) : std::runtime_error(message), result_(result) {}
  VkResult result() const { return result_; }

 private:
  VkResult result_;
};

// Throws Error if `result` is an error code.
void check(VkResult result, const char* call);

// Shared ownership of Vulkan objects: the last copy destroys them. None may outlive its Device.
using Owner = std::shared_ptr<void>;
Owner make_owner(std::function<void()> destroy);

struct DeviceOptions {
  // Enables robustBufferAccess, robustImageAccess and VK_EXT_robustness2, where offered.
  bool robust = false;
  // Enabled where offered, besides those whose features are in Features.
  std::vector<const char*> extensions{};
  // Enabled where offered.
  std::vector<const char*> instance_extensions{};
  // A chain of further feature structures. It is filled in by the driver, then enabled.
  void* more_features = nullptr;
  // Receives the errors that layers report through VK_EXT_debug_utils.
  std::function<void(const char*)> on_error{};
};

// What is enabled. The structure of an extension that the driver lacks is all zero.
struct Features {
  VkPhysicalDeviceFeatures core{};
  VkPhysicalDeviceVulkan11Features v11{};
  VkPhysicalDeviceVulkan12Features v12{};
  VkPhysicalDeviceVulkan13Features v13{};
  VkPhysicalDeviceVulkan14Features v14{};
  VkPhysicalDeviceAccelerationStructureFeaturesKHR acceleration{};
  VkPhysicalDeviceRayQueryFeaturesKHR ray_query{};
  VkPhysicalDeviceRayTracingPipelineFeaturesKHR ray_tracing{};
  VkPhysicalDeviceRayTracingMaintenance1FeaturesKHR ray_maintenance{};
  VkPhysicalDeviceRayTracingPositionFetchFeaturesKHR position_fetch{};
  VkPhysicalDeviceConditionalRenderingFeaturesEXT conditional_rendering{};
  VkPhysicalDeviceDeviceGeneratedCommandsFeaturesEXT generated_commands{};
  VkPhysicalDevicePrimitiveTopologyListRestartFeaturesEXT list_restart{};
  VkPhysicalDeviceMeshShaderFeaturesEXT mesh{};
  VkPhysicalDeviceMeshShaderFeaturesNV mesh_nv{};
  VkPhysicalDeviceMultiDrawFeaturesEXT multi_draw{};
  VkPhysicalDeviceProvokingVertexFeaturesEXT provoking_vertex{};
  VkPhysicalDeviceRobustness2FeaturesEXT robustness2{};
  VkPhysicalDeviceShaderObjectFeaturesEXT shader_object{};
  VkPhysicalDeviceTransformFeedbackFeaturesEXT transform_feedback{};
};

// The first physical device that the loader lists, which must offer Vulkan 1.3.
class Device {
 public:
  explicit Device(DeviceOptions options = {});
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;

  operator VkDevice() const { return device_; }
  VkInstance instance() const { return instance_; }
  VkPhysicalDevice physical() const { return physical_; }
  VkQueue queue() const { return queue_; }
  uint32_t queue_family() const { return queue_family_; }
  const Features& features() const { return features_; }
  const VkPhysicalDeviceProperties& properties() const { return properties_; }

  // Whether the instance or device extension is enabled.
  bool has_extension(std::string_view name) const;
  VkFormatProperties format_properties(VkFormat format) const;
  // Throws Error if the device has no such command.
  PFN_vkVoidFunction proc(const char* name) const;
  // Host-visible, coherent memory. The caller frees it.
  VkDeviceMemory allocate(const VkMemoryRequirements& requirements, VkMemoryAllocateFlags flags = 0) const;

 private:
  void create_instance();
  void choose_physical_device();
  void create_device();

  DeviceOptions options_;
  VkInstance instance_ = VK_NULL_HANDLE;
  VkPhysicalDevice physical_ = VK_NULL_HANDLE;
  VkDevice device_ = VK_NULL_HANDLE;
  VkQueue queue_ = VK_NULL_HANDLE;
  uint32_t queue_family_ = 0;
  Features features_;
  VkPhysicalDeviceProperties properties_{};
  std::vector<const char*> instance_extensions_;
  std::vector<const char*> extensions_;
  Owner instance_owner_;
  Owner messenger_owner_;
  Owner device_owner_;
};

}  // namespace kit
