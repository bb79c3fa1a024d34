#include "examples/kit/device.h"

#include <algorithm>
#include <utility>

namespace kit {
namespace {

bool lists(const std::vector<VkExtensionProperties>& extensions, std::string_view name) {
  return std::ranges::any_of(extensions, [&](const auto& extension) { return name == extension.extensionName; });
}

VKAPI_ATTR VkBool32 VKAPI_CALL forward_message(VkDebugUtilsMessageSeverityFlagBitsEXT /*severity*/,
                                               VkDebugUtilsMessageTypeFlagsEXT /*types*/,
                                               const VkDebugUtilsMessengerCallbackDataEXT* data, void* options) {
  static_cast<DeviceOptions*>(options)->on_error(data->pMessage);
  return VK_FALSE;
}

}  // namespace

void check(VkResult result, const char* call) {
  if (result < VK_SUCCESS) throw Error(result, std::string(call) + " failed with VkResult " + std::to_string(result));
}

Owner make_owner(std::function<void()> destroy) {
  return {nullptr, [destroy = std::move(destroy)](void*) { destroy(); }};
}

Device::Device(DeviceOptions options) : options_(std::move(options)) {
  create_instance();
  choose_physical_device();
  create_device();
}

void Device::create_instance() {
  if (options_.on_error) options_.instance_extensions.push_back(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
  if (!options_.instance_extensions.empty()) {
    uint32_t count = 0;
    check(vkEnumerateInstanceExtensionProperties(nullptr, &count, nullptr), "vkEnumerateInstanceExtensionProperties");
    std::vector<VkExtensionProperties> offered(count);
    vkEnumerateInstanceExtensionProperties(nullptr, &count, offered.data());
    for (const char* name : options_.instance_extensions) {
      if (lists(offered, name) && !has_extension(name)) instance_extensions_.push_back(name);
    }
  }
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_4};
  const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                  .pApplicationInfo = &application,
                                  .enabledExtensionCount = static_cast<uint32_t>(instance_extensions_.size()),
                                  .ppEnabledExtensionNames = instance_extensions_.data()};
  const VkResult result = vkCreateInstance(&info, nullptr, &instance_);
  if (result == VK_ERROR_INCOMPATIBLE_DRIVER) {
    throw Error(result, "the loader found no Vulkan driver: set VK_ICD_FILENAMES to a driver's manifest");
  }
  check(result, "vkCreateInstance");
  instance_owner_ = make_owner([this] { vkDestroyInstance(instance_, nullptr); });
  if (!options_.on_error || !has_extension(VK_EXT_DEBUG_UTILS_EXTENSION_NAME)) return;

  const VkDebugUtilsMessengerCreateInfoEXT messenger_info{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
      .pfnUserCallback = forward_message,
      .pUserData = &options_};
  const auto create = reinterpret_cast<PFN_vkCreateDebugUtilsMessengerEXT>(
      vkGetInstanceProcAddr(instance_, "vkCreateDebugUtilsMessengerEXT"));
  const auto destroy = reinterpret_cast<PFN_vkDestroyDebugUtilsMessengerEXT>(
      vkGetInstanceProcAddr(instance_, "vkDestroyDebugUtilsMessengerEXT"));
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
  check(create(instance_, &messenger_info, nullptr, &messenger), "vkCreateDebugUtilsMessengerEXT");
  messenger_owner_ = make_owner([this, destroy, messenger] { destroy(instance_, messenger, nullptr); });
}

void Device::choose_physical_device() {
  uint32_t count = 1;
  check(vkEnumeratePhysicalDevices(instance_, &count, &physical_), "vkEnumeratePhysicalDevices");
  if (count == 0) throw Error(VK_ERROR_INITIALIZATION_FAILED, "the loader lists no physical device");
  vkGetPhysicalDeviceProperties(physical_, &properties_);
  if (properties_.apiVersion < VK_API_VERSION_1_3) {
    throw Error(VK_ERROR_INCOMPATIBLE_DRIVER, std::string(properties_.deviceName) + " does not offer Vulkan 1.3");
  }
  vkGetPhysicalDeviceQueueFamilyProperties(physical_, &count, nullptr);
  std::vector<VkQueueFamilyProperties> families(count);
  vkGetPhysicalDeviceQueueFamilyProperties(physical_, &count, families.data());
  constexpr VkQueueFlags kWanted = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
  const auto family = std::ranges::find_if(families, [](const auto& f) { return (f.queueFlags & kWanted) == kWanted; });
  if (family == families.end()) throw Error(VK_ERROR_FEATURE_NOT_PRESENT, "no queue offers graphics and compute");
  queue_family_ = static_cast<uint32_t>(family - families.begin());
}

void Device::create_device() {
  uint32_t count = 0;
  check(vkEnumerateDeviceExtensionProperties(physical_, nullptr, &count, nullptr),
        "vkEnumerateDeviceExtensionProperties");
  std::vector<VkExtensionProperties> offered(count);
  vkEnumerateDeviceExtensionProperties(physical_, nullptr, &count, offered.data());
  const auto enable = [&](const char* name) {
    if (!lists(offered, name)) return false;
    if (!has_extension(name)) extensions_.push_back(name);
    return true;
  };
  for (const char* name : options_.extensions) enable(name);
  for (const char* name : {VK_KHR_DRAW_INDIRECT_COUNT_EXTENSION_NAME, VK_AMD_DRAW_INDIRECT_COUNT_EXTENSION_NAME,
                           VK_KHR_MAINTENANCE_5_EXTENSION_NAME, VK_KHR_DEFERRED_HOST_OPERATIONS_EXTENSION_NAME}) {
    enable(name);
  }

  VkPhysicalDeviceFeatures2 all{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = options_.more_features};
  const auto chain = [&](bool present, auto& structure, VkStructureType type) {
    if (!present) return;
    structure.sType = type;
    structure.pNext = std::exchange(all.pNext, &structure);
  };
  Features& f = features_;
  chain(true, f.v11, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES);
  chain(true, f.v12, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
  chain(true, f.v13, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES);
  chain(properties_.apiVersion >= VK_API_VERSION_1_4, f.v14, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_4_FEATURES);
  chain(enable(VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME), f.acceleration,
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR);
  chain(enable(VK_KHR_RAY_QUERY_EXTENSION_NAME), f.ray_query, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_QUERY_FEATURES_KHR);
  chain(enable(VK_KHR_RAY_TRACING_PIPELINE_EXTENSION_NAME), f.ray_tracing,
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR);
  chain(enable(VK_KHR_RAY_TRACING_MAINTENANCE_1_EXTENSION_NAME), f.ray_maintenance,
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_MAINTENANCE_1_FEATURES_KHR);
  chain(enable(VK_KHR_RAY_TRACING_POSITION_FETCH_EXTENSION_NAME), f.position_fetch,
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_POSITION_FETCH_FEATURES_KHR);
  chain(enable(VK_EXT_CONDITIONAL_RENDERING_EXTENSION_NAME), f.conditional_rendering,
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT);
  chain(enable(VK_EXT_DEVICE_GENERATED_COMMANDS_EXTENSION_NAME), f.generated_commands,
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_GENERATED_COMMANDS_FEATURES_EXT);
  chain(enable(VK_EXT_PRIMITIVE_TOPOLOGY_LIST_RESTART_EXTENSION_NAME), f.list_restart,
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIMITIVE_TOPOLOGY_LIST_RESTART_FEATURES_EXT);
  chain(enable(VK_EXT_MESH_SHADER_EXTENSION_NAME), f.mesh, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT);
  chain(enable(VK_NV_MESH_SHADER_EXTENSION_NAME), f.mesh_nv, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_NV);
  chain(enable(VK_EXT_MULTI_DRAW_EXTENSION_NAME), f.multi_draw,
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTI_DRAW_FEATURES_EXT);
  chain(enable(VK_EXT_PROVOKING_VERTEX_EXTENSION_NAME), f.provoking_vertex,
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROVOKING_VERTEX_FEATURES_EXT);
  chain(options_.robust && enable(VK_EXT_ROBUSTNESS_2_EXTENSION_NAME), f.robustness2,
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT);
  chain(enable(VK_EXT_SHADER_OBJECT_EXTENSION_NAME), f.shader_object,
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT);
  chain(enable(VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME), f.transform_feedback,
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT);
  vkGetPhysicalDeviceFeatures2(physical_, &all);

  if (!options_.robust) {
    all.features.robustBufferAccess = VK_FALSE;
    f.v13.robustImageAccess = VK_FALSE;
  }
  if (!has_extension(VK_KHR_FRAGMENT_SHADING_RATE_EXTENSION_NAME))
    f.mesh.primitiveFragmentShadingRateMeshShader = VK_FALSE;
  f.core = all.features;

  // The kit itself uses only the first queue of the family.
  vkGetPhysicalDeviceQueueFamilyProperties(physical_, &count, nullptr);
  std::vector<VkQueueFamilyProperties> families(count);
  vkGetPhysicalDeviceQueueFamilyProperties(physical_, &count, families.data());
  const std::vector<float> priorities(families[queue_family_].queueCount, 1);
  const VkDeviceQueueCreateInfo queue_info{.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                           .queueFamilyIndex = queue_family_,
                                           .queueCount = static_cast<uint32_t>(priorities.size()),
                                           .pQueuePriorities = priorities.data()};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .pNext = &all,
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queue_info,
                                .enabledExtensionCount = static_cast<uint32_t>(extensions_.size()),
                                .ppEnabledExtensionNames = extensions_.data()};
  check(vkCreateDevice(physical_, &info, nullptr, &device_), "vkCreateDevice");
  device_owner_ = make_owner([this] { vkDestroyDevice(device_, nullptr); });
  vkGetDeviceQueue(device_, queue_family_, 0, &queue_);
}

bool Device::has_extension(std::string_view name) const {
  const auto is_named = [&](const char* enabled) { return name == enabled; };
  return std::ranges::any_of(extensions_, is_named) || std::ranges::any_of(instance_extensions_, is_named);
}

VkFormatProperties Device::format_properties(VkFormat format) const {
  VkFormatProperties properties{};
  vkGetPhysicalDeviceFormatProperties(physical_, format, &properties);
  return properties;
}

PFN_vkVoidFunction Device::proc(const char* name) const {
  const PFN_vkVoidFunction function = vkGetDeviceProcAddr(device_, name);
  if (function == nullptr) throw Error(VK_ERROR_EXTENSION_NOT_PRESENT, std::string("the device has no ") + name);
  return function;
}

VkDeviceMemory Device::allocate(const VkMemoryRequirements& requirements, VkMemoryAllocateFlags flags) const {
  VkPhysicalDeviceMemoryProperties memory_properties{};
  vkGetPhysicalDeviceMemoryProperties(physical_, &memory_properties);
  constexpr VkMemoryPropertyFlags kWanted = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
  for (uint32_t type = 0; type < memory_properties.memoryTypeCount; ++type) {
    if ((requirements.memoryTypeBits >> type & 1) == 0) continue;
    if ((memory_properties.memoryTypes[type].propertyFlags & kWanted) != kWanted) continue;
    const VkMemoryAllocateFlagsInfo flags_info{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, .flags = flags};
    const VkMemoryAllocateInfo info{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                    .pNext = &flags_info,
                                    .allocationSize = requirements.size,
                                    .memoryTypeIndex = type};
    VkDeviceMemory memory = VK_NULL_HANDLE;
    check(vkAllocateMemory(device_, &info, nullptr, &memory), "vkAllocateMemory");
    return memory;
  }
  throw Error(VK_ERROR_FEATURE_NOT_PRESENT, "no host-visible memory type suits the resource");
}

}  // namespace kit
