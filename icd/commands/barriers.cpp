// Events and barriers. Memory is coherent and image layouts are all alike, so only stages matter, except for compressed
// blocks.
#include "icd/commands/barriers.h"

#include "icd/base/chain.h"
#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/commands/compressed_blocks.h"
#include "icd/recording/executor.h"
#include "icd/resource/image.h"
#include "icd/sync/event.h"

namespace scoria::icd {
namespace {

namespace stage = pipeline::stage;

constexpr VkPipelineStageFlags2 kFragmentStages =
    VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT | VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT |
    VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT;
constexpr VkPipelineStageFlags2 kGraphicsStageBits =
    VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT | VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT |
    VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT | VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT |
    VK_PIPELINE_STAGE_2_PRE_RASTERIZATION_SHADERS_BIT | VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT;
constexpr VkPipelineStageFlags2 kTransferStages = VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT | VK_PIPELINE_STAGE_2_COPY_BIT |
                                                  VK_PIPELINE_STAGE_2_BLIT_BIT | VK_PIPELINE_STAGE_2_RESOLVE_BIT |
                                                  VK_PIPELINE_STAGE_2_CLEAR_BIT;

// Any other stage counts as all of them.
pipeline::Stages stages_in(VkPipelineStageFlags2 flags) {
  constexpr std::pair<VkPipelineStageFlags2, pipeline::Stages> kKnown[] = {
      {kFragmentStages, stage::kFragments},
      {kGraphicsStageBits, stage::kGraphics},
      {VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, stage::kCompute},
      {kTransferStages, stage::kTransfer}};
  pipeline::Stages stages = 0;
  for (const auto& [bits, meaning] : kKnown) {
    if ((flags & bits) != 0) stages |= meaning;
    flags &= ~bits;
  }
  return flags != 0 ? stage::kAll : stages;
}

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

void record_barrier(VkCommandBuffer commands, VkPipelineStageFlags2 before, VkPipelineStageFlags2 after,
                    VkDependencyFlags flags) {
  const pipeline::Stages first = stages_in(before);
  const pipeline::Stages second = stages_in(after);
  const bool by_region = (flags & VK_DEPENDENCY_BY_REGION_BIT) != 0 && (first | second) == stage::kFragments;
  record(commands, [=](Executor& executor) { executor.barrier(first, second, by_region); });
}

void entry::CmdSetEvent2(VkCommandBuffer commands, VkEvent event, const VkDependencyInfo*) {
  record_flush(commands);
  record(commands, [event] { from_handle(event)->set(); });
}

void entry::CmdSetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags) {
  CmdSetEvent2(commands, event, nullptr);
}

void entry::CmdResetEvent2(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags2) {
  record(commands, [event](Executor& executor) {
    executor.await_issued();
    from_handle(event)->reset();
  });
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
  VkPipelineStageFlags2 before = 0;
  VkPipelineStageFlags2 after = 0;
  const auto add = [&](const auto* barriers, uint32_t count) {
    for (const auto& barrier : std::span(barriers, count)) {
      before |= barrier.srcStageMask;
      after |= barrier.dstStageMask;
    }
  };
  add(info->pMemoryBarriers, info->memoryBarrierCount);
  add(info->pBufferMemoryBarriers, info->bufferMemoryBarrierCount);
  add(info->pImageMemoryBarriers, info->imageMemoryBarrierCount);
  if (const auto* ranges = find_in_chain<VkMemoryRangeBarriersInfoKHR>(info->pNext)) {
    add(ranges->pMemoryRangeBarriers, ranges->memoryRangeBarrierCount);
  }
  record_barrier(commands, before, after, info->dependencyFlags);
  record_image_barriers(commands, info->pImageMemoryBarriers, info->imageMemoryBarrierCount);
}

void entry::CmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags before, VkPipelineStageFlags after,
                               VkDependencyFlags flags, uint32_t, const VkMemoryBarrier*, uint32_t,
                               const VkBufferMemoryBarrier*, uint32_t image_count, const VkImageMemoryBarrier* images) {
  record_barrier(commands, before, after, flags);
  record_image_barriers(commands, images, image_count);
}

}  // namespace scoria::icd
