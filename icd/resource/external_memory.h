// Which resources can live in memory that is shared with other processes or imported from the host.
#pragma once

#include <vulkan/vulkan_core.h>

namespace scoria::icd {

// No feature is set for a handle type that is not supported.
VkExternalMemoryProperties external_memory_properties(VkExternalMemoryHandleTypeFlagBits type);

// Fills in the external part of an image format query. False if the query names a handle type that is not supported.
bool report_external_image_support(const VkPhysicalDeviceImageFormatInfo2& info, VkImageFormatProperties2& properties);

// Bytes to add to an image's memory requirement. Reads run past the last texel, and imported host memory, unlike the
// driver's own, is not followed by padding.
uint64_t external_image_padding(const VkImageCreateInfo& info);

}  // namespace scoria::icd
