#include "tools/device/info.h"

#include <cstdlib>
#include <nlohmann/json.hpp>

#include "core/base/active_isa.h"
#include "core/base/settings.h"
#include "core/os/process.h"
#include "core/tasks/scheduler.h"
#include "tools/device/installation.h"
#include "tools/device/vulkan_library.h"
#include "tools/exit_code.h"

namespace scoria::tools {
namespace {

#include "tools/members.inc"

constexpr size_t kLabelWidth = 20;

// `query` is called as Vulkan's enumerations are.
template <typename Item>
std::vector<Item> enumerate(const auto& query) {
  uint32_t count = 0;
  query(&count, nullptr);
  std::vector<Item> items(count);
  query(&count, items.data());
  return items;
}

Json extension_names(const auto& query) {
  std::vector<std::string> names;
  for (const VkExtensionProperties& extension : enumerate<VkExtensionProperties>(query))
    names.emplace_back(extension.extensionName);
  std::ranges::sort(names);
  return names;
}

Json features_of(const VulkanLibrary& driver, VkPhysicalDevice device) {
  VkPhysicalDeviceVulkan14Features v14{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_4_FEATURES};
  VkPhysicalDeviceVulkan13Features v13{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, &v14};
  VkPhysicalDeviceVulkan12Features v12{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, &v13};
  VkPhysicalDeviceVulkan11Features v11{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES, &v12};
  VkPhysicalDeviceFeatures2 v10{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &v11};
  SCORIA_PROC(driver, vkGetPhysicalDeviceFeatures2)(device, &v10);
  Json features = Json::object();
  const auto add = [&](const char* name, bool offered) { features[name] = offered; };
  for_each_member(v10.features, add);
  for_each_member(v11, add);
  for_each_member(v12, add);
  for_each_member(v13, add);
  for_each_member(v14, add);
  return features;
}

Json queues_of(const VulkanLibrary& driver, VkPhysicalDevice device) {
  Json families = Json::array();
  const auto query = SCORIA_PROC(driver, vkGetPhysicalDeviceQueueFamilyProperties);
  for (const auto& family : enumerate<VkQueueFamilyProperties>([&](auto... out) { query(device, out...); })) {
    const VkQueueFlags flags = family.queueFlags;
    const char* kind = flags & VK_QUEUE_GRAPHICS_BIT  ? "graphics"
                       : flags & VK_QUEUE_COMPUTE_BIT ? "compute"
                                                      : "transfer";
    families.push_back({{"kind", kind}, {"queues", family.queueCount}});
  }
  return families;
}

Json gather() {
  const fs::path manifest = own_manifest();
  const fs::path library = library_of(manifest);
  VulkanLibrary driver(library.string());
  const std::vector<VkPhysicalDevice> devices = driver.list_devices();
  if (devices.empty()) throw Failure(kNoDriver, "the driver offers no device; `scoria doctor` may say why");
  VkPhysicalDevice device = devices[0];
  VkPhysicalDeviceSubgroupProperties subgroup{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &subgroup};
  SCORIA_PROC(driver, vkGetPhysicalDeviceProperties2)(device, &properties);
  VkPhysicalDeviceMemoryProperties memory;
  SCORIA_PROC(driver, vkGetPhysicalDeviceMemoryProperties)(device, &memory);

  Json info = {{"device", properties.properties.deviceName},
               {"driver_version", version_text(properties.properties.driverVersion)},
               {"api_version", version_text(properties.properties.apiVersion)},
               {"manifest", manifest},
               {"library", library},
               {"instruction_set", isa_name(active_isa())},
               {"threads", worker_count()},
               {"memory_bytes", memory.memoryHeaps[0].size},
               {"subgroup_size", subgroup.subgroupSize},
               {"queue_families", queues_of(driver, device)},
               {"settings", Json::object()}};
  for (const SettingInfo& setting : setting_table()) {
    if (const char* value = trusted_variable(setting.name); value != nullptr && *value != 0)
      info["settings"][setting.name] = value;
  }
  info["instance_extensions"] = extension_names(
      [&](auto... out) { SCORIA_PROC(driver, vkEnumerateInstanceExtensionProperties)(nullptr, out...); });
  info["device_extensions"] = extension_names(
      [&](auto... out) { SCORIA_PROC(driver, vkEnumerateDeviceExtensionProperties)(device, nullptr, out...); });
  info["features"] = features_of(driver, device);
  for_each_member(properties.properties.limits,
                  [&](const char* name, const auto& value) { info["limits"][name] = value; });
  return info;
}

std::string text_of(const Json& value) { return value.is_string() ? value.get<std::string>() : value.dump(); }

void print_members(const char* title, const Json& members) {
  print_line();
  print_line(title);
  for (auto member = members.begin(); member != members.end(); ++member) {
    print_line("  " + (members.is_object() ? padded(member.key(), 56) : "") + text_of(*member));
  }
}

void print_text(const Json& info, bool everything) {
  const auto row = [](const std::string& label, const std::string& text) {
    print_line(padded(label, kLabelWidth) + text);
  };
  row("device", info["device"]);
  row("driver", text_of(info["driver_version"]) + ", for Vulkan " + text_of(info["api_version"]));
  row("manifest", info["manifest"]);
  row("library", info["library"]);
  row("instruction set", info["instruction_set"]);
  row("threads", text_of(info["threads"]));
  row("memory", byte_size(info["memory_bytes"]));
  row("subgroup size", text_of(info["subgroup_size"]));
  std::string queues;
  for (const Json& family : info["queue_families"]) {
    queues += (queues.empty() ? "" : ", ") + text_of(family["queues"]) + " " + text_of(family["kind"]);
  }
  row("queues", queues);
  for (auto setting = info["settings"].begin(); setting != info["settings"].end(); ++setting) {
    row("setting", setting.key() + "=" + text_of(*setting));
  }
  const Json& features = info["features"];
  row("core features", std::to_string(std::count(features.begin(), features.end(), Json(true))) + " of " +
                           std::to_string(features.size()));
  row("extensions", std::to_string(info["instance_extensions"].size()) + " of the instance, " +
                        std::to_string(info["device_extensions"].size()) + " of the device" +
                        (everything ? "" : "; --all lists them, with the features and limits"));
  if (!everything) return;
  print_members("instance extensions", info["instance_extensions"]);
  print_members("device extensions", info["device_extensions"]);
  print_members("core features", features);
  print_members("limits", info["limits"]);
}

}  // namespace

void run_info(bool everything, Style style) {
  const Json info = gather();
  style == Style::AsJson ? print_json(info) : print_text(info, everything);
}

}  // namespace scoria::tools
