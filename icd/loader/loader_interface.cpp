// What the Vulkan loader sees: the exported vk_icd* functions, and the look-up of entry points by name.
#include <vulkan/vk_icd.h>

#include <algorithm>
#include <string_view>

#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "icd/device/instance.h"
#include "icd/loader/race_guard.h"

namespace scoria::icd {
namespace {

constexpr uint32_t kLoaderInterfaceVersion = 7;

enum class Level : uint8_t { Global, Instance, PhysicalDevice, Device };

// What the application asked for when it made a device and its instance.
struct Enabled {
  const Device& device;

  const Instance& instance() const { return device.physical_device().instance(); }
  bool version(uint32_t version) const { return instance().api_version() >= version; }
  bool instance_extension(uint32_t index) const { return instance().extension_enabled(index); }
  bool device_extension(uint32_t index) const { return device.extension_enabled(index); }
};

struct EntryPoint {
  std::string_view name;
  Level level;
  bool (*available)(const Enabled& has);
  PFN_vkVoidFunction (*address)();
};

#include "icd/generated/entry_table.inc"

const EntryPoint* find_entry_point(const char* name) {
  if (!name) return nullptr;
  const auto* found = std::ranges::lower_bound(kEntryPoints, std::string_view(name), {}, &EntryPoint::name);
  return found != std::end(kEntryPoints) && found->name == name ? found : nullptr;
}

}  // namespace

PFN_vkVoidFunction entry::GetInstanceProcAddr(VkInstance instance, const char* name) {
  const EntryPoint* found = find_entry_point(name);
  if (!found) return nullptr;
  const bool needs_instance = found->level != Level::Global && found->name != "vkGetInstanceProcAddr";
  return instance || !needs_instance ? found->address() : nullptr;
}

PFN_vkVoidFunction entry::GetDeviceProcAddr(VkDevice device, const char* name) {
  const EntryPoint* found = find_entry_point(name);
  if (!device || !found || found->level != Level::Device) return nullptr;
  return found->available({*from_handle(device)}) ? found->address() : nullptr;
}

}  // namespace scoria::icd

extern "C" {

[[gnu::visibility("default")]] VKAPI_ATTR VkResult VKAPI_CALL
vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
  *version = std::min(*version, scoria::icd::kLoaderInterfaceVersion);
  return VK_SUCCESS;
}

[[gnu::visibility("default")]] VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL
vk_icdGetPhysicalDeviceProcAddr(VkInstance, const char* name) {
  const auto* found = scoria::icd::find_entry_point(name);
  return found && found->level == scoria::icd::Level::PhysicalDevice ? found->address() : nullptr;
}

[[gnu::visibility("default")]] VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetInstanceProcAddr(VkInstance instance,
                                                                                                  const char* name) {
  const std::string_view wanted = name ? name : "";
  if (wanted == "vk_icdNegotiateLoaderICDInterfaceVersion") {
    return reinterpret_cast<PFN_vkVoidFunction>(vk_icdNegotiateLoaderICDInterfaceVersion);
  }
  if (wanted == "vk_icdGetPhysicalDeviceProcAddr") {
    return reinterpret_cast<PFN_vkVoidFunction>(vk_icdGetPhysicalDeviceProcAddr);
  }
  return scoria::icd::entry::GetInstanceProcAddr(instance, name);
}
}
