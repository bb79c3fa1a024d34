// The queue commands, each of which turns its submissions into batches.
#include <algorithm>

#include "icd/base/entry.h"
#include "icd/queue/queue.h"
#include "icd/queue/sparse_binds.h"
#include "icd/recording/command_buffer.h"
#include "icd/sync/fence.h"
#include "icd/sync/semaphore.h"

namespace scoria::icd {
namespace {

std::vector<Batch::Point> points(std::span<const VkSemaphoreSubmitInfo> infos) {
  std::vector<Batch::Point> result;
  result.reserve(infos.size());
  for (const VkSemaphoreSubmitInfo& info : infos) result.push_back({from_handle(info.semaphore), info.value});
  return result;
}

std::vector<Batch::Point> points(std::span<const VkSemaphore> semaphores, const uint64_t* values,
                                 uint32_t value_count) {
  std::vector<Batch::Point> result;
  result.reserve(semaphores.size());
  for (size_t i = 0; i < semaphores.size(); ++i) {
    result.push_back({from_handle(semaphores[i]), values && i < value_count ? values[i] : 0});
  }
  return result;
}

// For VkSubmitInfo and VkBindSparseInfo, which name their semaphores alike.
template <typename Info>
Batch batch_with_semaphores(const Info& info) {
  const auto* given = find_in_chain<VkTimelineSemaphoreSubmitInfo>(info.pNext);
  const VkTimelineSemaphoreSubmitInfo values = given ? *given : VkTimelineSemaphoreSubmitInfo{};
  Batch batch;
  batch.waits = points({info.pWaitSemaphores, info.waitSemaphoreCount}, values.pWaitSemaphoreValues,
                       values.waitSemaphoreValueCount);
  batch.signals = points({info.pSignalSemaphores, info.signalSemaphoreCount}, values.pSignalSemaphoreValues,
                         values.signalSemaphoreValueCount);
  return batch;
}

VkResult submit(VkQueue queue, std::list<Batch>& batches, VkFence fence) {
  if (batches.empty()) batches.emplace_back();
  batches.back().fence = from_handle(fence);
  return from_handle(queue)->submit(batches);
}

}  // namespace

VkResult entry::QueueSubmit2(VkQueue queue, uint32_t count, const VkSubmitInfo2* infos, VkFence fence) {
  std::list<Batch> batches;
  for (const VkSubmitInfo2& info : std::span(infos, count)) {
    Batch& batch = batches.emplace_back();
    batch.waits = points({info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount});
    batch.signals = points({info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount});
    for (const auto& commands : std::span(info.pCommandBufferInfos, info.commandBufferInfoCount)) {
      batch.command_buffers.push_back(from_handle(commands.commandBuffer));
    }
  }
  return submit(queue, batches, fence);
}

VkResult entry::QueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo* infos, VkFence fence) {
  std::list<Batch> batches;
  for (const VkSubmitInfo& info : std::span(infos, count)) {
    Batch& batch = batches.emplace_back(batch_with_semaphores(info));
    for (VkCommandBuffer commands : std::span(info.pCommandBuffers, info.commandBufferCount)) {
      batch.command_buffers.push_back(from_handle(commands));
    }
  }
  return submit(queue, batches, fence);
}

VkResult entry::QueueBindSparse(VkQueue queue, uint32_t count, const VkBindSparseInfo* infos, VkFence fence) {
  std::list<Batch> batches;
  std::vector<SparseBind> all;
  for (const VkBindSparseInfo& info : std::span(infos, count)) {
    std::vector<SparseBind> binds = read_binds(info);
    all.insert(all.end(), binds.begin(), binds.end());
    batches.emplace_back(batch_with_semaphores(info)).work = [binds = std::move(binds)] {
      std::ranges::for_each(binds, SparseRange::apply);
    };
  }
  SparseRange::plan(all);
  return submit(queue, batches, fence);
}

VkResult entry::QueueWaitIdle(VkQueue queue) { return from_handle(queue)->wait_idle(); }

}  // namespace scoria::icd
