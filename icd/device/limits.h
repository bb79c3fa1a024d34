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

// The second memory type differs in having pages that can be shown at other addresses.
inline constexpr uint32_t kMemoryTypeBits = 3;
inline constexpr uint32_t kSparseMemoryType = 1;
inline constexpr uint64_t kSparseAddressSpaceBytes = uint64_t{1} << 40;
inline constexpr uint32_t kMemoryAlignment = 64;  // of allocations, and of the resources in them

inline constexpr uint32_t kMinRateTexelSize = 8;
inline constexpr uint32_t kMaxRateTexelSize = 32;
inline constexpr uint32_t kMinDensityTexelSize = 4;
inline constexpr uint32_t kMaxDensityTexelSize = 1024;

inline constexpr uint32_t kShaderBinaryVersion = 1;
inline constexpr uint32_t kPipelineBinaryVersion = 1;

}  // namespace scoria::icd
