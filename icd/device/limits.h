// The limits that the API layer itself sets. The others belong to the rooms that they come from.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

namespace scoria::icd {

inline constexpr uint32_t kApiVersion = VK_MAKE_API_VERSION(0, 1, 4, VK_HEADER_VERSION);
inline constexpr uint32_t kMaxDescriptors = 1u << 20;
inline constexpr uint32_t kMaxPushDescriptors = 32;
inline constexpr uint32_t kMaxInlineUniformBytes = 4096;
inline constexpr uint32_t kMaxWorkgroupCount = 65535;  // in each dimension

}  // namespace scoria::icd
