// The driver's workers: a parallel loop on threads that the host program does not share.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/common/function_ref.h"

namespace scoria {

// SCORIA_THREADS, or what affinity and the cgroup quota allow, as far as they fit in the address space. It counts the
// calling thread and never changes.
uint32_t worker_count();

// Runs `body` for each index below `count`, handed out in increasing order, and returns when all have ended.
// `worker` is below `worker_count()`, and no two bodies of one call run at once with the same value; the caller is
// worker 0. Bodies run in the `FloatMode`. Calls may come from several threads at once, and may nest.
// After a body throws or defers a failure, no further index starts, and the first exception reaches the caller.
// A trace shows each body as `task_name`, a literal. Null leaves it to the bodies to show their tasks.
void parallel_for(uint32_t count, FunctionRef<void(uint32_t index, uint32_t worker)> body,
                  const char* task_name = "task");

}  // namespace scoria
