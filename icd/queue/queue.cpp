#include "icd/queue/queue.h"

#include "core/base/log.h"
#include "core/base/trace.h"
#include "core/common/error.h"
#include "core/compressed/decoded_plane.h"
#include "core/os/memory_reserve.h"
#include "core/tasks/deferred_failure.h"
#include "core/tasks/workers.h"
#include "icd/base/failure.h"
#include "icd/device/device.h"
#include "icd/queue/queue_turns.h"
#include "icd/recording/executor.h"
#include "icd/recording/queue_activity.h"
#include "icd/sync/fence.h"
#include "icd/sync/semaphore.h"

namespace scoria::icd {
namespace {

// A queue that has had nothing to do for this long frees the memory that it keeps for its work.
constexpr uint64_t kIdleNanoseconds = 500'000'000;

}  // namespace

Queue::Queue(Device& device, uint32_t family, uint32_t index) : device_(device), family_(family), index_(index) {}

Queue::~Queue() {
  if (!executor_) return;
  stopping_.store(true);
  arrivals_.notify();
  thread_->join();
}

void Queue::start_thread() {
  executor_ = std::make_unique<Executor>(device_, &QueueTurn::stand_aside);
  thread_ = scoria::start_thread("scoria-queue", [this] { serve(); });
  if (!thread_) {
    executor_.reset();
    throw Error(VK_ERROR_OUT_OF_HOST_MEMORY, "cannot start a thread for the queue");
  }
}

VkResult Queue::submit(std::list<Batch>& batches) {
  if (device_.lost()) return VK_ERROR_DEVICE_LOST;
  {
    const std::lock_guard lock(mutex_);
    // This is the last moment at which a lack of memory can be reported without losing the device.
    fill_reserve(kReserveBytes / 2);
    if (!executor_) start_thread();
    QueuePlaces places(*this, batches);
    for (Batch& batch : batches) {
      for (Batch::Point& wait : batch.waits) wait.claim = wait.semaphore->claim_wait(wait.value);
      for (Batch::Point& signal : batch.signals) signal.claim = signal.semaphore->claim_signal(signal.value);
    }
    places.join_line();
    submitted_ += batches.size();
    pending_.splice(pending_.end(), batches);
  }
  arrivals_.notify();
  return VK_SUCCESS;
}

VkResult Queue::submit_work(std::function<void()> work) {
  std::list<Batch> batches(1);
  batches.front().work = std::move(work);
  return submit(batches);
}

VkResult Queue::wait_idle() {
  const uint64_t target = submitted_.load();
  completions_.wait([&] { return completed_.load() >= target; });
  return device_.lost() ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

void Queue::serve() noexcept {
  QueueActivity activity{.queue = this};
  use_activity_on_this_thread(&activity);
  while (true) {
    const auto has_news = [&] { return completed_.load() != submitted_.load() || stopping_.load(); };
    if (!arrivals_.wait(has_news, kIdleNanoseconds)) {
      executor_->rest();
      arrivals_.wait(has_news);
    }
    std::list<Batch> batches;
    {
      const std::lock_guard lock(mutex_);
      batches.swap(pending_);
    }
    if (batches.empty()) return use_activity_on_this_thread(nullptr);
    while (!batches.empty()) {
      run(batches.front());
      batches.pop_front();
      ++completed_;
      completions_.notify();
    }
  }
}

// All work has ended when it returns or throws.
void Queue::run_commands(const Batch& batch) {
  try {
    executor_->begin_submit();
    for (const CommandBuffer* commands : batch.command_buffers) {
      const TraceSpan span({"commands", "command buffer"});
      queue_activity().command_buffer = commands;
      if (!device_.lost()) executor_->run(*commands);
    }
    throw_deferred_failure();
    executor_->end_submit();
  } catch (...) {
    executor_->context().abandon();
    throw;
  }
}

void Queue::run(const Batch& batch) noexcept {
  QueueTurn turn(batch);
  try {
    for (const Batch::Point& wait : batch.waits) wait.claim.wait_on_queue();
    turn.take();
    const compressed::DecodedUse use;
    if (!batch.command_buffers.empty()) with_workers([&] { run_commands(batch); });
    queue_activity().command_buffer = nullptr;
    flush_trace();
    if (device_.lost()) return;
    if (batch.work) batch.work();
    for (const Batch::Point& signal : batch.signals) signal.claim.signal();
    if (batch.fence) batch.fence->signal();
  } catch (...) {
    if (report_current_exception() == VK_ERROR_OUT_OF_HOST_MEMORY) {
      log_message(LogLevel::Error, "submitted work ran out of host memory");
    }
    executor_->abandon();
    queue_activity().command_buffer = nullptr;
    device_.lose();
  }
}

}  // namespace scoria::icd
