// Images in the linear DRM format modifier, which are linear images whose planes the application may place.
#pragma once

#include <vulkan/vulkan_core.h>

#include "core/image/image_layout.h"

namespace scoria::icd {

// Whether the modifier that a query names, if any, suits the image.
bool modifier_is_supported(const VkPhysicalDeviceImageFormatInfo2& info);

// Fills in the lists of modifiers in a chain.
void report_modifiers(VkFormat format, VkFormatProperties2& properties);

// Takes explicit plane layouts into `shape`. Throws Error if they, or the modifiers, cannot be used.
void apply_modifier(const VkImageCreateInfo& info, ImageShape& shape);

// A memory plane is one of the format's planes. Any other aspect stays.
VkImageAspectFlags format_aspect(const ImageLayout& layout, VkImageAspectFlags aspect);

}  // namespace scoria::icd
