// The host's clocks, in nanoseconds.
#pragma once

#include <cstdint>

namespace scoria {

uint64_t monotonic_time();
// The same without the corrections of its rate.
uint64_t raw_monotonic_time();
// The least step of the first.
uint64_t monotonic_tick();
// The time for which the calling thread has run.
uint64_t thread_cpu_time();

}  // namespace scoria
