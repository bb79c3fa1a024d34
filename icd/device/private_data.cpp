// Private data slots. The values live with the objects, so they end with them.
#include <atomic>

#include "icd/base/annotations.h"
#include "icd/base/entry.h"
#include "icd/device/device.h"

namespace scoria::icd {

class PrivateDataSlot : public Object {
 public:
  // Unlike the slot's address, it is never used again.
  uint64_t serial() const { return serial_; }

 private:
  static inline std::atomic<uint64_t> next_serial_ = 0;

  uint64_t serial_ = next_serial_++;
};

namespace {

Object& object_at(uint64_t handle) { return *reinterpret_cast<Object*>(handle); }

}  // namespace

VkResult entry::CreatePrivateDataSlot(VkDevice device, const VkPrivateDataSlotCreateInfo*,
                                      const VkAllocationCallbacks* callbacks, VkPrivateDataSlot* slot) {
  return create_child(device, callbacks, slot);
}

void entry::DestroyPrivateDataSlot(VkDevice device, VkPrivateDataSlot slot, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, slot);
}

VkResult entry::SetPrivateData(VkDevice device, VkObjectType, uint64_t object, VkPrivateDataSlot slot, uint64_t data) {
  const std::lock_guard lock(from_handle(device)->annotation_mutex());
  object_at(object).annotations().private_data[from_handle(slot)->serial()] = data;
  return VK_SUCCESS;
}

void entry::GetPrivateData(VkDevice device, VkObjectType, uint64_t object, VkPrivateDataSlot slot, uint64_t* data) {
  const std::lock_guard lock(from_handle(device)->annotation_mutex());
  *data = 0;
  if (const Annotations* annotations = object_at(object).annotations_if_any()) {
    const auto found = annotations->private_data.find(from_handle(slot)->serial());
    if (found != annotations->private_data.end()) *data = found->second;
  }
}

}  // namespace scoria::icd
