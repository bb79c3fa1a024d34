// The driver's own threads, and what it needs to know of any thread that runs it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>

#include "core/common/function_ref.h"

namespace scoria {

// The stack of the driver's threads. One that runs generated code needs as much.
inline constexpr size_t kWorkerStackBytes = size_t{8} << 20;

// A handle. One of its copies must be joined.
class Thread {
 public:
  explicit Thread(uintptr_t handle) : handle_(handle) {}

  // Waits until its body has returned.
  void join() const;
  bool is_current() const;

 private:
  uintptr_t handle_;
};

// Runs `body` on a thread that has a worker's stack, all of the process's CPUs, the driver's floating-point mode and
// the use of the memory reserve, and that takes none of the application's signals. Empty when the system refuses.
std::optional<Thread> start_thread(const char* name, std::function<void()> body) noexcept;

// Runs `body`, which must not throw, on a new stack as large as a worker's, and in the driver's floating-point mode.
// False if the system refuses.
bool run_on_new_stack(FunctionRef<void()> body) noexcept;

// Whether the process is exiting, and the system has ended all other threads, wherever they were.
bool other_threads_are_gone() noexcept;

// These are about the calling thread.
bool is_own_thread() noexcept;  // whether start_thread() made it
int64_t thread_id();
std::array<char, 16> thread_name();
// Empty if it is not known.
std::span<const std::byte> thread_stack();
// It may have moved on by the time that this returns.
int current_cpu();

// While one exists, a cancellation of the calling thread is put off.
class CancellationHeld {
 public:
  CancellationHeld();
  ~CancellationHeld();
  CancellationHeld(const CancellationHeld&) = delete;
  CancellationHeld& operator=(const CancellationHeld&) = delete;

 private:
  int previous_ = 0;
};

}  // namespace scoria
