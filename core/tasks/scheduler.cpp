#include "core/tasks/scheduler.h"

#include <algorithm>
#include <atomic>
#include <exception>
#include <optional>

#include "core/base/log.h"
#include "core/base/settings.h"
#include "core/base/trace.h"
#include "core/cpu/float_mode.h"
#include "core/os/host_limits.h"
#include "core/os/thread.h"
#include "core/tasks/deferred_failure.h"
#include "core/tasks/tbb_tasks.h"
#include "core/tasks/workers.h"

namespace scoria {
namespace {

using Body = FunctionRef<void(uint32_t, uint32_t)>;

thread_local LoopProgress progress;

// A deferred failure came first, so it replaces any exception, which would leave it behind for other work.
void run_task(Body body, uint32_t index, uint32_t count, uint32_t worker) {
  const LoopPosition position(index, count);
  try {
    body(index, worker);
  } catch (...) {
    throw_deferred_failure();
    throw;
  }
  throw_deferred_failure();
}

// Beside its stack, a thread takes a heap of 64 MiB from the C library. Neither is memory until it is touched, so only
// a limit on address space matters. The workers keep to a quarter of that.
uint32_t choose_worker_count() {
  constexpr uint64_t kBytesPerWorker = kWorkerStackBytes + (uint64_t{64} << 20);
  const uint32_t wanted = settings().threads != 0 ? settings().threads : available_cpus();
  const uint64_t fitting = 1 + address_space_limit().value_or(UINT64_MAX) / 4 / kBytesPerWorker;
  if (wanted <= fitting) return wanted;
  log_message(LogLevel::Info, "the limit on address space leaves room for %u of %u threads",
              static_cast<uint32_t>(fitting), wanted);
  return static_cast<uint32_t>(fitting);
}

void run_alone(uint32_t count, Body body) {
  for (uint32_t index = 0; index < count; ++index) run_task(body, index, count, 0);
}

// Each seat is a task that takes indices until none is left. It starts two more seats first, which spreads the cost of
// starting them and stops when the work runs out.
class Loop {
 public:
  Loop(uint32_t count, Body body) : body_(body), count_(count), seats_(std::min(count, worker_count())) {}

  void run() {
    const Occupied occupied;
    fill(0);
    gate_.wait();
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  template <typename Task>
  bool start(const Task& task) {
    ++unfinished_;
    if (spawn(task)) return true;
    --unfinished_;
    return false;
  }

  void fill(uint32_t seat) noexcept {
    for (uint32_t other = 2 * seat + 1; other < std::min(2 * seat + 3, seats_) && next_ < count_; ++other) {
      start([this, other] { fill(other); });
    }
    work(seat);
  }

  void work(uint32_t seat) noexcept {
    try {
      for (uint64_t index = 0; !hands_over(seat) && (index = next_++) < count_;) {
        run_task(body_, static_cast<uint32_t>(index), count_, seat);
      }
    } catch (...) {
      next_ += count_;
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
    if (--unfinished_ == 0) gate_.open();
  }

  // Seat 0 never does, so the loop goes on even if no thread takes the seat again.
  bool hands_over(uint32_t seat) {
    if (!is_called_away()) return false;
    start([this, seat] { work(seat); });
    return true;
  }

  Gate gate_;
  const Body body_;
  const uint32_t count_;
  const uint32_t seats_;
  std::atomic<bool> failed_ = false;
  std::exception_ptr failure_;
  alignas(64) std::atomic<uint64_t> next_ = 0;
  std::atomic<uint32_t> unfinished_ = 1;
};

void run_loop(uint32_t count, Body body) {
  if (count == 1 || worker_count() == 1) return run_alone(count, body);
  if (!is_in_scope()) return with_workers([&] { run_loop(count, body); });
  std::optional<Loop> loop;
  try {
    if (can_spawn()) loop.emplace(count, body);
  } catch (const std::bad_alloc&) {
    loop.reset();
  }
  loop ? loop->run() : run_alone(count, body);
}

}  // namespace

uint32_t worker_count() {
  static const uint32_t count = choose_worker_count();
  return count;
}

LoopProgress loop_progress() { return progress; }

LoopPosition::LoopPosition(uint32_t index, uint32_t count) : outer_(std::exchange(progress, {index + 1, count})) {}

LoopPosition::~LoopPosition() { progress = outer_; }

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
