// The CPUs that the driver's threads may use. A new thread would inherit the mask of the one that starts it, which the
// application may have pinned, so the driver keeps its own idea of what the process was given.
#pragma once

#include <cstdint>

namespace scoria {

// Adds the CPUs that any thread of the process may use now, and those over which OpenMP has spread its threads.
void remember_allowed_cpus() noexcept;

// At least 1.
uint32_t allowed_cpu_count() noexcept;

// Lets the calling thread, one of the driver's, run on all of them.
void allow_all_cpus() noexcept;

}  // namespace scoria
