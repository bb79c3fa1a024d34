// Starts the driver's own threads.
#pragma once

#include <pthread.h>

#include <csignal>
#include <functional>
#include <optional>

namespace scoria {

// While one exists, the calling thread takes no signals but faults.
class SignalsHeld {
 public:
  SignalsHeld();
  ~SignalsHeld();
  SignalsHeld(const SignalsHeld&) = delete;
  SignalsHeld& operator=(const SignalsHeld&) = delete;

 private:
  sigset_t previous_{};
};

// Runs `body` on a thread that has a worker's stack, all of the process's CPUs, the driver's floating-point mode and
// the use of the memory reserve, and that takes none of the application's signals. Empty when the system refuses. The
// caller joins it.
std::optional<pthread_t> start_thread(const char* name, std::function<void()> body) noexcept;

}  // namespace scoria
