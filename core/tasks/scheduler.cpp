#include "core/tasks/scheduler.h"

#include <algorithm>
#include <atomic>
#include <exception>

#include "core/base/log.h"
#include "core/base/settings.h"
#include "core/base/trace.h"
#include "core/cpu/float_mode.h"
#include "core/os/host_limits.h"
#include "core/os/thread.h"
#include "core/tasks/deferred_failure.h"
#include "core/tasks/worker_pool.h"

namespace scoria {
namespace {

using Body = FunctionRef<void(uint32_t, uint32_t)>;

// A deferred failure came first, so it replaces any exception, which would leave it behind for other work.
void run_task(Body body, uint32_t index, uint32_t worker) {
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

void run_loop(uint32_t count, Body body) {
  if (count == 1 || worker_count() == 1) {
    for (uint32_t index = 0; index < count; ++index) run_task(body, index, 0);
    return;
  }
  std::atomic<uint64_t> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure;
  share_work(std::min(count, worker_count()), [&](uint32_t worker) {
    try {
      for (uint64_t index = next++; index < count; index = next++) run_task(body, static_cast<uint32_t>(index), worker);
    } catch (...) {
      next += count;
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace

uint32_t worker_count() {
  static const uint32_t count = choose_worker_count();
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
