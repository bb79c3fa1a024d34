#include "icd/sync/fence.h"

#include "icd/base/entry.h"
#include "icd/device/device.h"

namespace scoria::icd {

VkResult entry::CreateFence(VkDevice device, const VkFenceCreateInfo* info, const VkAllocationCallbacks* callbacks,
                            VkFence* fence) {
  const bool signaled = (info->flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0;
  return create_child(device, callbacks, fence, from_handle(device)->monitor(), signaled);
}

void entry::DestroyFence(VkDevice device, VkFence fence, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, fence);
}

VkResult entry::ResetFences(VkDevice, uint32_t count, const VkFence* fences) {
  for (VkFence fence : std::span(fences, count)) from_handle(fence)->reset();
  return VK_SUCCESS;
}

VkResult entry::GetFenceStatus(VkDevice device, VkFence fence) {
  const VkResult result = WaitForFences(device, 1, &fence, VK_TRUE, 0);
  return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

VkResult entry::WaitForFences(VkDevice device, uint32_t count, const VkFence* fences, VkBool32 all, uint64_t timeout) {
  const std::span waited(fences, count);
  const auto signaled = [](VkFence fence) { return from_handle(fence)->signaled(); };
  const auto ready = [&] {
    return all ? std::ranges::all_of(waited, signaled) : std::ranges::any_of(waited, signaled);
  };
  return from_handle(device)->wait(ready, timeout);
}

void entry::GetPhysicalDeviceExternalFenceProperties(VkPhysicalDevice, const VkPhysicalDeviceExternalFenceInfo*,
                                                     VkExternalFenceProperties* properties) {
  properties->exportFromImportedHandleTypes = 0;
  properties->compatibleHandleTypes = 0;
  properties->externalFenceFeatures = 0;
}

}  // namespace scoria::icd
