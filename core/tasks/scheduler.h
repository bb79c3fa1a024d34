// A parallel loop on the driver's workers.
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
// While it waits for the last bodies, the caller may run other tasks of its with_workers() scope.
// After a body throws or defers a failure, no further index starts, and the first exception reaches the caller.
// A trace shows each body as `task_name`, a literal. Null leaves it to the bodies to show their tasks.
void parallel_for(uint32_t count, FunctionRef<void(uint32_t index, uint32_t worker)> body,
                  const char* task_name = "task");

// What the calling thread's innermost loop has done, to judge what is still to come.
struct LoopProgress {
  uint32_t begun = 1;
  uint32_t count = 1;
};
LoopProgress loop_progress();

// While one exists, that is this index of this count: for a body that hands out work by itself.
class LoopPosition {
 public:
  LoopPosition(uint32_t index, uint32_t count);
  ~LoopPosition();
  LoopPosition(const LoopPosition&) = delete;
  LoopPosition& operator=(const LoopPosition&) = delete;

 private:
  LoopProgress outer_;
};

}  // namespace scoria
