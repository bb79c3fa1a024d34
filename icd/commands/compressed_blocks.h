// Records the decoding that follows when a compressed image's blocks change other than by a copy.
#pragma once

#include <vulkan/vulkan_core.h>

namespace scoria::icd {

// For a transition from `old_layout`.
void record_zeroed_blocks(VkCommandBuffer commands, VkImage image, VkImageLayout old_layout);

// Call before recording the start of the instance.
void record_attached_blocks(VkCommandBuffer commands, const VkRenderingInfo& info);

}  // namespace scoria::icd
