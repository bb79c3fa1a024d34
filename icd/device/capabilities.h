// The extensions, features and properties of icd/capabilities.toml, as Vulkan's structures.
#pragma once

#include <vulkan/vulkan_core.h>

#include <span>
#include <vector>

#include "core/base/hash.h"

namespace scoria::icd {

std::span<const VkExtensionProperties> instance_extensions();
std::span<const VkExtensionProperties> device_extensions();
// Those of them that this system can serve.
std::vector<VkExtensionProperties> available_device_extensions();

// A flag for each of `offered`. Throws Error for a name that is not among them.
std::vector<bool> select_extensions(std::span<const VkExtensionProperties> offered, std::span<const char* const> names);

Hash128 driver_uuid();

// These fill in the whole chain.
void fill_features(VkPhysicalDeviceFeatures2& features);
void fill_properties(VkPhysicalDeviceProperties2& properties);

// Throws Error, with the names of the feature and its structure, if `info` enables one that is not supported. The
// structures of extensions that are not offered do not count.
void check_features(const VkDeviceCreateInfo& info);

}  // namespace scoria::icd
