// No command is deferred: each does its work at once, on the driver's own workers, and says so. An operation is
// therefore always complete.
#include "icd/base/entry.h"
#include "icd/device/device.h"

namespace scoria::icd {

class DeferredOperation : public Object {};

VkResult entry::CreateDeferredOperationKHR(VkDevice device, const VkAllocationCallbacks* callbacks,
                                           VkDeferredOperationKHR* operation) {
  return create_child(device, callbacks, operation);
}

void entry::DestroyDeferredOperationKHR(VkDevice device, VkDeferredOperationKHR operation,
                                        const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, operation);
}

uint32_t entry::GetDeferredOperationMaxConcurrencyKHR(VkDevice, VkDeferredOperationKHR) { return 0; }

VkResult entry::GetDeferredOperationResultKHR(VkDevice, VkDeferredOperationKHR) { return VK_SUCCESS; }

VkResult entry::DeferredOperationJoinKHR(VkDevice, VkDeferredOperationKHR) { return VK_SUCCESS; }

}  // namespace scoria::icd
