// The threads behind `parallel_for`. They start when work needs them, sleep when idle, and end with the last device.
#pragma once

#include <cstdint>

#include "core/common/function_ref.h"

namespace scoria {

// Runs `work(0)` here, and meanwhile `work(1)` up to `work(seats - 1)` on as many idle workers as arrive in time.
// Returns when all that began have ended; it never waits for a worker to wake. `work` must not throw, and must return
// only once nothing is left for a newcomer to do.
void share_work(uint32_t seats, FunctionRef<void(uint32_t seat)> work) noexcept;

// Each device holds the workers. Letting go of the last hold joins them.
void hold_workers() noexcept;
void release_workers() noexcept;

}  // namespace scoria
