// Events and barriers. A queue completes each command before the next, except for the draws of a render pass instance,
// and image layouts are all alike; so stages, accesses and layouts need no work, except for compressed blocks.
#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/commands/compressed_blocks.h"
#include "icd/recording/executor.h"
#include "icd/resource/image.h"
#include "icd/sync/event.h"

namespace scoria::icd {
namespace {

void record_waits(VkCommandBuffer commands, std::span<const VkEvent> events) {
  for (VkEvent event : events) {
    record(commands, [event](Executor& executor) { executor.wait([&] { return from_handle(event)->is_set(); }); });
  }
}

template <typename Barrier>
void record_image_barriers(VkCommandBuffer commands, const Barrier* barriers, uint32_t count) {
  for (const Barrier& barrier : std::span(barriers, count)) {
    record_zeroed_blocks(commands, barrier.image, barrier.oldLayout);
    if (barrier.oldLayout != VK_IMAGE_LAYOUT_UNDEFINED || !is_observed()) continue;
    record(commands, [image = barrier.image, range = barrier.subresourceRange] {
      tell_observers(&ObjectObserver::discarded, *from_handle(image), range);
    });
  }
}

void record_flush(VkCommandBuffer commands) {
  record(commands, [](Executor& executor) { executor.flush(); });
}

}  // namespace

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
