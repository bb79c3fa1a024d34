// Sharing semaphores and fences through file descriptors. Only a kernel driver can make a sync file, so exporting one
// waits for the signal, and gives the -1 that stands for a file that is already signaled.
#include <string>

#include "core/os/memory_file.h"
#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "icd/sync/fence.h"
#include "icd/sync/host_wait.h"
#include "icd/sync/semaphore.h"

namespace scoria::icd {
namespace {

[[noreturn]] void reject_handle_type(uint32_t type) {
  throw Error(VK_ERROR_INVALID_EXTERNAL_HANDLE,
              "handle type " + std::to_string(type) + " is not supported for this semaphore or fence");
}

// A lost device ends the wait too, and the application learns of it from its next wait or submission.
int export_sync_file(VkDevice device, const WaitTarget& signal) {
  wait_on_host(*from_handle(device), 1, [&](uint32_t) { return signal; }, true, UINT64_MAX);
  return -1;
}

}  // namespace

void entry::GetPhysicalDeviceExternalSemaphoreProperties(VkPhysicalDevice,
                                                         const VkPhysicalDeviceExternalSemaphoreInfo* info,
                                                         VkExternalSemaphoreProperties* properties) {
  const auto* type = find_in_chain<VkSemaphoreTypeCreateInfo>(info->pNext);
  VkExternalSemaphoreHandleTypeFlags types = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
  if (!type || type->semaphoreType == VK_SEMAPHORE_TYPE_BINARY) types |= VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
  *properties = {properties->sType, properties->pNext, 0, 0, 0};
  if (!(types & info->handleType) || !has_file_descriptors()) return;
  properties->compatibleHandleTypes = types;
  properties->exportFromImportedHandleTypes = info->handleType;
  properties->externalSemaphoreFeatures =
      VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT;
}

VkResult entry::GetSemaphoreFdKHR(VkDevice device, const VkSemaphoreGetFdInfoKHR* info, int* descriptor) {
  Semaphore& semaphore = *from_handle(info->semaphore);
  if (info->handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT) {
    *descriptor = semaphore.payloads().current()->duplicate();
  } else if (info->handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT) {
    const Semaphore::Claim wait = semaphore.claim_wait(0);
    *descriptor = export_sync_file(device, {*wait.payload, wait.value});
  } else {
    reject_handle_type(info->handleType);
  }
  return VK_SUCCESS;
}

VkResult entry::ImportSemaphoreFdKHR(VkDevice device, const VkImportSemaphoreFdInfoKHR* info) {
  Semaphore& semaphore = *from_handle(info->semaphore);
  if (info->handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT) {
    semaphore.payloads().adopt(Payload::adopt(*from_handle(device), semaphore.kind(), info->fd),
                               (info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT) != 0);
  } else if (info->handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT &&
             semaphore.kind() == Payload::Kind::Binary) {
    semaphore.payloads().adopt(Payload::adopt_sync_file(*from_handle(device), info->fd), true);
  } else {
    reject_handle_type(info->handleType);
  }
  return VK_SUCCESS;
}

void entry::GetPhysicalDeviceExternalFenceProperties(VkPhysicalDevice, const VkPhysicalDeviceExternalFenceInfo* info,
                                                     VkExternalFenceProperties* properties) {
  constexpr VkExternalFenceHandleTypeFlags kTypes =
      VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT | VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
  *properties = {properties->sType, properties->pNext, 0, 0, 0};
  if (!(kTypes & info->handleType) || !has_file_descriptors()) return;
  properties->compatibleHandleTypes = kTypes;
  properties->exportFromImportedHandleTypes = info->handleType;
  properties->externalFenceFeatures =
      VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT;
}

VkResult entry::GetFenceFdKHR(VkDevice device, const VkFenceGetFdInfoKHR* info, int* descriptor) {
  Fence& fence = *from_handle(info->fence);
  if (info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT) {
    *descriptor = fence.payloads().current()->duplicate();
  } else if (info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT) {
    *descriptor = export_sync_file(device, {*fence.payloads().current(), 1});
    fence.reset();
  } else {
    reject_handle_type(info->handleType);
  }
  return VK_SUCCESS;
}

VkResult entry::ImportFenceFdKHR(VkDevice device, const VkImportFenceFdInfoKHR* info) {
  PayloadSlot& payloads = from_handle(info->fence)->payloads();
  if (info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT) {
    payloads.adopt(Payload::adopt(*from_handle(device), Payload::Kind::Fence, info->fd),
                   (info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT) != 0);
  } else if (info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT) {
    payloads.adopt(Payload::adopt_sync_file(*from_handle(device), info->fd), true);
  } else {
    reject_handle_type(info->handleType);
  }
  return VK_SUCCESS;
}

}  // namespace scoria::icd
