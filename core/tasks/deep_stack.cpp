#include "core/tasks/deep_stack.h"

#include <cstdint>
#include <exception>
#include <new>

#include "core/os/thread.h"
#include "core/os/thread_storage.h"

namespace scoria {
namespace {

constexpr uintptr_t kDeepStackBytes = uintptr_t{4} << 20;

// A frame outside the thread's stack is on that of a fiber, whose size is unknown.
bool has_deep_stack() {
  thread_local const std::span<const std::byte> stack = thread_stack();
  const uintptr_t left =
      reinterpret_cast<uintptr_t>(__builtin_frame_address(0)) - reinterpret_cast<uintptr_t>(stack.data());
  return left >= kDeepStackBytes && left <= stack.size();
}

}  // namespace

void with_deep_stack(FunctionRef<void()> body) {
  if (has_deep_stack()) return body();
  // A handler that ends this thread would take away the stack that the other works on.
  const SignalsHeld held;
  std::exception_ptr failure;
  bool began = false;
  const std::optional<Thread> thread = start_thread("scoria-shader", [&] {
    began = prepare_thread_storage();
    try {
      if (began) body();
    } catch (...) {
      failure = std::current_exception();
    }
  });
  if (thread) thread->join();
  if (!began) throw std::bad_alloc();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace scoria
