#include "icd/queue/queued_device.h"

#include "core/os/memory_reserve.h"
#include "core/tasks/workers.h"
#include "icd/base/entry.h"
#include "icd/device/instance.h"
#include "icd/queue/queue.h"

namespace scoria::icd {
namespace {

void check_queues(const VkDeviceQueueCreateInfo& info) {
  if (info.queueFamilyIndex >= kQueueFamilyCount || info.queueCount > kQueuesPerFamily) {
    throw Error(VK_ERROR_INITIALIZATION_FAILED, "vkCreateDevice asks for queues that the device does not have");
  }
}

}  // namespace

QueuedDevice::QueuedDevice(PhysicalDevice& physical_device, const VkDeviceCreateInfo& info, const Allocator& allocator)
    : Device(physical_device, info, allocator) {
  try {
    for (const VkDeviceQueueCreateInfo& family : std::span(info.pQueueCreateInfos, info.queueCreateInfoCount)) {
      check_queues(family);
      queues_.reserve(queues_.size() + family.queueCount);
      for (uint32_t i = 0; i < family.queueCount; ++i) {
        queues_.push_back(own_allocator().make<Queue>(*this, family.queueFamilyIndex, i));
      }
    }
  } catch (...) {
    destroy_queues();
    throw;
  }
  hold_workers();
  hold_reserve();
}

QueuedDevice::~QueuedDevice() {
  destroy_queues();
  release_workers();
  release_reserve();
}

void QueuedDevice::destroy_queues() noexcept {
  // Nothing could now satisfy the waits of any work that the application left behind.
  end_waits();
  for (Queue* queue : queues_) own_allocator().destroy(queue);
}

void QueuedDevice::wait_for_queues() {
  for (Queue* queue : queues_) queue->wait_idle();
}

void entry::GetDeviceQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue* queue) {
  *queue = VK_NULL_HANDLE;
  for (Queue* candidate : QueuedDevice::of(device).queues()) {
    if (candidate->family() == family && candidate->index() == index) *queue = to_handle(candidate);
  }
}

void entry::GetDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2* info, VkQueue* queue) {
  *queue = VK_NULL_HANDLE;
  if (info->flags == 0) GetDeviceQueue(device, info->queueFamilyIndex, info->queueIndex, queue);
}

VkResult entry::DeviceWaitIdle(VkDevice device) {
  from_handle(device)->wait_for_queues();
  return from_handle(device)->lost() ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

}  // namespace scoria::icd
