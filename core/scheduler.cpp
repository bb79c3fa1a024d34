#include "core/scheduler.h"

#include <algorithm>
#include <atomic>
#include <exception>

#include "core/float_mode.h"
#include "core/host_limits.h"
#include "core/settings.h"
#include "core/trace.h"
#include "core/worker_pool.h"

namespace scoria {
namespace {

using Body = FunctionRef<void(uint32_t, uint32_t)>;

void run_loop(uint32_t count, Body body) {
  if (count == 1 || worker_count() == 1) {
    for (uint32_t index = 0; index < count; ++index) body(index, 0);
    return;
  }
  std::atomic<uint64_t> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure;
  share_work(std::min(count, worker_count()), [&](uint32_t worker) {
    try {
      for (uint64_t index = next++; index < count; index = next++) body(static_cast<uint32_t>(index), worker);
    } catch (...) {
      next += count;
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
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
