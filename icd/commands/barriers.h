// The order that barriers and dependencies give.
#pragma once

#include <vulkan/vulkan_core.h>

namespace scoria::icd {

void record_barrier(VkCommandBuffer commands, VkPipelineStageFlags2 before, VkPipelineStageFlags2 after,
                    VkDependencyFlags flags);

}  // namespace scoria::icd
