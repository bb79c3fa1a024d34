#include "icd/sync/semaphore.h"

#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "icd/sync/host_wait.h"
#include "icd/sync/polling.h"

namespace scoria::icd {
namespace {

const VkSemaphoreTypeCreateInfo* timeline_info(const VkSemaphoreCreateInfo& info) {
  const auto* type = find_in_chain<VkSemaphoreTypeCreateInfo>(info.pNext);
  return type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE ? type : nullptr;
}

bool exportable(const VkSemaphoreCreateInfo& info) {
  const auto* exported = find_in_chain<VkExportSemaphoreCreateInfo>(info.pNext);
  return exported && (exported->handleTypes & VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT);
}

}  // namespace

Semaphore::Semaphore(Device& device, const VkSemaphoreCreateInfo& info)
    : kind_(timeline_info(info) ? Payload::Kind::Timeline : Payload::Kind::Binary),
      payloads_(Payload::create(device, kind_, timeline_info(info) ? timeline_info(info)->initialValue : 0,
                                exportable(info))) {}

Semaphore::Claim Semaphore::claim_signal(uint64_t given) {
  const std::shared_ptr<Payload>& payload = payloads_.current();
  return {payload, kind_ == Payload::Kind::Timeline ? given : payload->number_signal()};
}

Semaphore::Claim Semaphore::claim_wait(uint64_t given) {
  if (kind_ == Payload::Kind::Timeline) return {payloads_.current(), given};
  Claim claim = {payloads_.current(), payloads_.current()->latest_signal()};
  payloads_.drop_temporary();
  return claim;
}

VkResult entry::CreateSemaphore(VkDevice device, const VkSemaphoreCreateInfo* info,
                                const VkAllocationCallbacks* callbacks, VkSemaphore* semaphore) {
  return create_child(device, callbacks, semaphore, *from_handle(device), *info);
}

void entry::DestroySemaphore(VkDevice device, VkSemaphore semaphore, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, semaphore);
}

VkResult entry::GetSemaphoreCounterValue(VkDevice device, VkSemaphore semaphore, uint64_t* value) {
  const auto payload = from_handle(semaphore)->payloads().current();
  const uint64_t seen = payload->value();
  rest_if_spinning(*from_handle(device), &*payload, [&] { return payload->value() != seen; });
  *value = payload->value();
  return from_handle(device)->lost() ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

VkResult entry::SignalSemaphore(VkDevice, const VkSemaphoreSignalInfo* info) {
  from_handle(info->semaphore)->claim_signal(info->value).signal();
  return VK_SUCCESS;
}

VkResult entry::WaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo* info, uint64_t timeout) {
  const auto target = [&](uint32_t i) {
    return WaitTarget{*from_handle(info->pSemaphores[i])->payloads().current(), info->pValues[i]};
  };
  return wait_on_host(*from_handle(device), info->semaphoreCount, target, !(info->flags & VK_SEMAPHORE_WAIT_ANY_BIT),
                      timeout);
}

}  // namespace scoria::icd
