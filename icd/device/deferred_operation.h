// What a command that takes a VkDeferredOperationKHR returns.
#pragma once

#include <vulkan/vulkan_core.h>

namespace scoria::icd {

inline VkResult not_deferred(VkDeferredOperationKHR operation, VkResult result = VK_SUCCESS) {
  return operation && result == VK_SUCCESS ? VK_OPERATION_NOT_DEFERRED_KHR : result;
}

}  // namespace scoria::icd
