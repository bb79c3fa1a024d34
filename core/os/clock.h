// The host's clocks that Vulkan names as time domains, in nanoseconds.
#pragma once

#include <cstdint>

namespace scoria {

uint64_t monotonic_time();
// The same without the corrections of its rate.
uint64_t raw_monotonic_time();
// The least step of the first.
uint64_t monotonic_tick();

}  // namespace scoria
