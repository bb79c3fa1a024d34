// A loop for work whose results may depend on the order in which its parts run.
#pragma once

#include "core/tasks/scheduler.h"

namespace scoria {

// `parallel_for`, or with `in_order` the same loop on the calling thread alone.
inline void for_each_index(bool in_order, uint32_t count, FunctionRef<void(uint32_t index, uint32_t worker)> body,
                           const char* task_name = "task") {
  if (!in_order) return parallel_for(count, body, task_name);
  const auto whole = [&](uint32_t /*index*/, uint32_t worker) {
    for (uint32_t index = 0; index < count; ++index) body(index, worker);
  };
  parallel_for(1, whole, task_name);
}

}  // namespace scoria
