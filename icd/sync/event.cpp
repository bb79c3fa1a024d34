// Events and barriers. A queue completes each command before the next, except for the draws of a render pass instance,
// and image layouts are all alike; so stages, accesses and layouts need no work, except for compressed blocks.
#include <atomic>

#include "icd/base/entry.h"
#include "icd/check/tracking.h"
#include "icd/command/executor.h"
#include "icd/device/device.h"
#include "icd/transfer/block_writes.h"

namespace scoria::icd {

class Event : public Object {
 public:
  explicit Event(Monitor& monitor) : monitor_(monitor) {}

  bool is_set() const { return set_.load(); }
  void reset() { set_.store(false); }
  void set() {
    Monitor& monitor = monitor_;  // the event may be destroyed as soon as it is set
    set_.store(true);
    monitor.notify();
  }

 private:
  Monitor& monitor_;
  std::atomic<bool> set_ = false;
};

namespace {

void record_waits(VkCommandBuffer commands, std::span<const VkEvent> events) {
  for (VkEvent event : events) {
    record(commands, [event](Executor& executor) { executor.wait([&] { return from_handle(event)->is_set(); }); });
  }
}

template <typename Barrier>
void record_image_barriers(VkCommandBuffer commands, const Barrier* barriers, uint32_t count) {
  for (const Barrier& barrier : std::span(barriers, count))
    record_zeroed_blocks(commands, barrier.image, barrier.oldLayout);
  record_transitions(commands, barriers, count);
}

void record_flush(VkCommandBuffer commands) {
  record(commands, [](Executor& executor) { executor.flush(); });
}

}  // namespace

VkResult entry::CreateEvent(VkDevice device, const VkEventCreateInfo*, const VkAllocationCallbacks* callbacks,
                            VkEvent* event) {
  return create_child(device, callbacks, event, from_handle(device)->monitor());
}

void entry::DestroyEvent(VkDevice device, VkEvent event, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, event);
}

VkResult entry::GetEventStatus(VkDevice device, VkEvent event) {
  if (from_handle(device)->lost()) return VK_ERROR_DEVICE_LOST;
  return from_handle(event)->is_set() ? VK_EVENT_SET : VK_EVENT_RESET;
}

VkResult entry::SetEvent(VkDevice, VkEvent event) {
  from_handle(event)->set();
  return VK_SUCCESS;
}

VkResult entry::ResetEvent(VkDevice, VkEvent event) {
  from_handle(event)->reset();
  return VK_SUCCESS;
}

void entry::CmdSetEvent2(VkCommandBuffer commands, VkEvent event, const VkDependencyInfo*) {
  record_flush(commands);
  record(commands, [event] { from_handle(event)->set(); });
}

void entry::CmdSetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags) {
  CmdSetEvent2(commands, event, nullptr);
}

void entry::CmdResetEvent2(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags2) {
  record(commands, [event] { from_handle(event)->reset(); });
}

void entry::CmdResetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags stages) {
  CmdResetEvent2(commands, event, stages);
}

void entry::CmdWaitEvents2(VkCommandBuffer commands, uint32_t count, const VkEvent* events,
                           const VkDependencyInfo* infos) {
  record_waits(commands, {events, count});
  for (const VkDependencyInfo& info : std::span(infos, count)) {
    record_image_barriers(commands, info.pImageMemoryBarriers, info.imageMemoryBarrierCount);
  }
}

void entry::CmdWaitEvents(VkCommandBuffer commands, uint32_t count, const VkEvent* events, VkPipelineStageFlags,
                          VkPipelineStageFlags, uint32_t, const VkMemoryBarrier*, uint32_t,
                          const VkBufferMemoryBarrier*, uint32_t image_count, const VkImageMemoryBarrier* images) {
  record_waits(commands, {events, count});
  record_image_barriers(commands, images, image_count);
}

void entry::CmdPipelineBarrier2(VkCommandBuffer commands, const VkDependencyInfo* info) {
  record_flush(commands);
  record_image_barriers(commands, info->pImageMemoryBarriers, info->imageMemoryBarrierCount);
}

void entry::CmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags, VkPipelineStageFlags, VkDependencyFlags,
                               uint32_t, const VkMemoryBarrier*, uint32_t, const VkBufferMemoryBarrier*,
                               uint32_t image_count, const VkImageMemoryBarrier* images) {
  record_flush(commands);
  record_image_barriers(commands, images, image_count);
}

}  // namespace scoria::icd
