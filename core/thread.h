// Starts the driver's own threads.
#pragma once

#include <pthread.h>

#include <optional>

namespace scoria {

// Runs `routine(argument)` on a thread that has a worker's stack and takes none of the application's signals.
// Empty when the system refuses. The caller joins it.
std::optional<pthread_t> start_thread(void* (*routine)(void*), void* argument) noexcept;

}  // namespace scoria
