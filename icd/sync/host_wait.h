// The wait of an application's thread for semaphores or fences.
#pragma once

#include <vulkan/vulkan_core.h>

#include "icd/sync/payload.h"

namespace scoria::icd {

struct WaitTarget {
  const Payload& payload;
  uint64_t value;

  bool reached() const { return payload.value() >= value; }
};

// Waits for all, or any, of `count` targets. Returns VK_SUCCESS, VK_TIMEOUT or VK_ERROR_DEVICE_LOST.
VkResult wait_on_host(Device& device, uint32_t count, FunctionRef<WaitTarget(uint32_t)> target, bool all,
                      uint64_t timeout_ns);

}  // namespace scoria::icd
