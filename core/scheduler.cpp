#include "core/scheduler.h"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <memory>
#include <optional>

#include "core/float_mode.h"
#include "core/host_limits.h"
#include "core/log.h"
#include "core/settings.h"
#include "core/trace.h"

namespace scoria {
namespace {

using Body = FunctionRef<void(uint32_t, uint32_t)>;

// Some tens of microseconds: about what sleeping and waking would cost.
constexpr int kSpinsBeforeSleep = 2000;

class WorkerPool {
 public:
  // Never destroyed, because workers may outlive exit handlers. The library is linked never to be unmapped.
  static tbb::task_arena& arena() {
    static auto* const pool = new WorkerPool;
    return pool->arena_;
  }

 private:
  // Callers work without entering the arena, so it reserves no slot for them.
  WorkerPool() : arena_(static_cast<int>(worker_count()) - 1, 0) {
    // This limit is shared with the host program: touch it only to raise it.
    if (static_cast<int>(worker_count()) > tbb::info::default_concurrency()) {
      thread_limit_.emplace(tbb::global_control::max_allowed_parallelism, worker_count());
    }
    arena_.initialize();
  }

  tbb::global_control stack_size_{tbb::global_control::thread_stack_size, kWorkerStackBytes};
  std::optional<tbb::global_control> thread_limit_;
  tbb::task_arena arena_;
};

// One call of `parallel_for`. The caller waits only for helpers that took an index, never for one to wake up. A late
// helper therefore outlives the call, finds no index left, and does not touch the body.
class Loop : public std::enable_shared_from_this<Loop> {
 public:
  Loop(uint32_t count, Body body) : body_(body), count_(count), workers_(std::min(count, worker_count())) {}

  void run_as_caller() {
    invite_helpers(0);
    take_indices(0);
    for (int spin = 0; spin < kSpinsBeforeSleep && helpers_.load() != 0; ++spin) __builtin_ia32_pause();
    while (const uint32_t helpers = helpers_.load()) helpers_.wait(helpers);
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  bool exhausted() const { return next_.load(std::memory_order_relaxed) >= count_; }

  // Workers wake each other as a binary tree, which spreads the cost of waking and stops when the work runs out.
  void invite_helpers(uint32_t worker) noexcept {
    try {
      for (uint32_t child = 2 * worker + 1; child <= 2 * worker + 2 && child < workers_; ++child) {
        WorkerPool::arena().enqueue([loop = shared_from_this(), child] { loop->run_as_helper(child); });
      }
    } catch (const std::exception& error) {
      log_message(LogLevel::Info, "a loop runs on fewer threads: %s", error.what());
    }
  }

  void run_as_helper(uint32_t worker) noexcept {
    if (exhausted()) return;
    invite_helpers(worker);
    const FloatMode mode;
    helpers_.fetch_add(1);
    take_indices(worker);
    if (helpers_.fetch_sub(1) == 1) helpers_.notify_one();
  }

  void take_indices(uint32_t worker) noexcept {
    try {
      for (uint64_t index = next_.fetch_add(1); index < count_; index = next_.fetch_add(1)) {
        body_(static_cast<uint32_t>(index), worker);
      }
    } catch (...) {
      next_.fetch_add(count_);
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
  }

  const Body body_;
  const uint32_t count_;
  const uint32_t workers_;
  std::atomic<uint64_t> next_{0};
  std::atomic<uint32_t> helpers_{0};
  std::atomic<bool> failed_{false};
  std::exception_ptr failure_;
};

void run_loop(uint32_t count, Body body) {
  if (count == 1 || worker_count() == 1) {
    for (uint32_t index = 0; index < count; ++index) body(index, 0);
    return;
  }
  std::make_shared<Loop>(count, body)->run_as_caller();
}

}  // namespace

uint32_t worker_count() {
  static const uint32_t count = settings().threads != 0 ? settings().threads : available_cpus();
  return count;
}

void parallel_for(uint32_t count, Body body, const char* task_name) {
  if (count == 0) return;
  const FloatMode mode;
  if (!tracing()) return run_loop(count, body);
  const TraceSpan loop({"loop", "parallel", {{{"count", count}}}});
  if (task_name == nullptr) return run_loop(count, body);
  run_loop(count, [&](uint32_t index, uint32_t worker) {
    const TraceSpan task({"task", task_name, {{{"index", index}}}});
    body(index, worker);
  });
}

}  // namespace scoria
