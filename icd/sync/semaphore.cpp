#include "icd/sync/semaphore.h"

#include "icd/base/entry.h"
#include "icd/device/device.h"

namespace scoria::icd {

Semaphore::Semaphore(Monitor& monitor, const VkSemaphoreCreateInfo& info) : monitor_(monitor) {
  const auto* type = find_in_chain<VkSemaphoreTypeCreateInfo>(info.pNext);
  timeline_ = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
  if (timeline_) value_ = type->initialValue;
}

void Semaphore::advance(uint64_t value) {
  Monitor& monitor = monitor_;  // the semaphore may be destroyed as soon as it has the value
  uint64_t current = value_.load();
  while (current < value && !value_.compare_exchange_weak(current, value)) {
  }
  monitor.notify();
}

VkResult entry::CreateSemaphore(VkDevice device, const VkSemaphoreCreateInfo* info,
                                const VkAllocationCallbacks* callbacks, VkSemaphore* semaphore) {
  return create_child(device, callbacks, semaphore, from_handle(device)->monitor(), *info);
}

void entry::DestroySemaphore(VkDevice device, VkSemaphore semaphore, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, semaphore);
}

VkResult entry::GetSemaphoreCounterValue(VkDevice device, VkSemaphore semaphore, uint64_t* value) {
  *value = from_handle(semaphore)->value();
  return from_handle(device)->lost() ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

VkResult entry::SignalSemaphore(VkDevice, const VkSemaphoreSignalInfo* info) {
  from_handle(info->semaphore)->advance(info->value);
  return VK_SUCCESS;
}

VkResult entry::WaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo* info, uint64_t timeout) {
  const uint32_t needed = info->flags & VK_SEMAPHORE_WAIT_ANY_BIT ? 1 : info->semaphoreCount;
  const auto ready = [&] {
    uint32_t reached = 0;
    for (uint32_t i = 0; i < info->semaphoreCount; ++i) {
      if (from_handle(info->pSemaphores[i])->value() >= info->pValues[i]) ++reached;
    }
    return reached >= needed;
  };
  return from_handle(device)->wait(ready, timeout);
}

void entry::GetPhysicalDeviceExternalSemaphoreProperties(VkPhysicalDevice, const VkPhysicalDeviceExternalSemaphoreInfo*,
                                                         VkExternalSemaphoreProperties* properties) {
  properties->exportFromImportedHandleTypes = 0;
  properties->compatibleHandleTypes = 0;
  properties->externalSemaphoreFeatures = 0;
}

}  // namespace scoria::icd
