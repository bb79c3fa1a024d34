// The threads that run the driver's tasks. They start when work needs them, sleep when idle, and end with the last
// device.
#pragma once

#include "core/common/function_ref.h"

namespace scoria {

// Each device holds the workers. Letting go of the last hold joins them.
void hold_workers() noexcept;
void release_workers() noexcept;

// Runs `body` in a scope of its own: the workers take the tasks that it starts, and while it waits for some, it takes
// others of that scope and of no other. Where the workers cannot be had, it runs all of its tasks itself.
void with_workers(FunctionRef<void()> body);

// Whether the driver has work for as many threads as the process has CPUs.
bool cpus_are_taken() noexcept;

}  // namespace scoria
