#include "icd/sync/fence.h"

#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "icd/sync/host_wait.h"

namespace scoria::icd {
namespace {

bool exportable(const VkFenceCreateInfo& info) {
  const auto* exported = find_in_chain<VkExportFenceCreateInfo>(info.pNext);
  return exported && (exported->handleTypes & VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT);
}

}  // namespace

Fence::Fence(Device& device, const VkFenceCreateInfo& info)
    : payloads_(Payload::create(device, Payload::Kind::Fence, info.flags & VK_FENCE_CREATE_SIGNALED_BIT ? 1 : 0,
                                exportable(info))) {}

VkResult entry::CreateFence(VkDevice device, const VkFenceCreateInfo* info, const VkAllocationCallbacks* callbacks,
                            VkFence* fence) {
  return create_child(device, callbacks, fence, *from_handle(device), *info);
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
  const auto target = [&](uint32_t i) { return WaitTarget{*from_handle(fences[i])->payloads().current(), 1}; };
  return wait_on_host(*from_handle(device), count, target, all != VK_FALSE, timeout);
}

}  // namespace scoria::icd
