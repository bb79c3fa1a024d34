#include "icd/sync/event.h"

#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "icd/sync/polling.h"

namespace scoria::icd {

VkResult entry::CreateEvent(VkDevice device, const VkEventCreateInfo*, const VkAllocationCallbacks* callbacks,
                            VkEvent* event) {
  return create_child(device, callbacks, event, from_handle(device)->monitor());
}

void entry::DestroyEvent(VkDevice device, VkEvent event, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, event);
}

VkResult entry::GetEventStatus(VkDevice device, VkEvent event) {
  if (from_handle(device)->lost()) return VK_ERROR_DEVICE_LOST;
  const auto is_set = [&] { return from_handle(event)->is_set(); };
  if (!is_set()) rest_if_spinning(*from_handle(device), event, is_set);
  return is_set() ? VK_EVENT_SET : VK_EVENT_RESET;
}

VkResult entry::SetEvent(VkDevice, VkEvent event) {
  from_handle(event)->set();
  return VK_SUCCESS;
}

VkResult entry::ResetEvent(VkDevice, VkEvent event) {
  from_handle(event)->reset();
  return VK_SUCCESS;
}

}  // namespace scoria::icd
