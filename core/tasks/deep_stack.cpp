#include "core/tasks/deep_stack.h"

#include <cstdint>
#include <exception>
#include <new>

#include "core/os/thread.h"

namespace scoria {
namespace {

constexpr uintptr_t kDeepStackBytes = uintptr_t{4} << 20;

// A frame outside the thread's stack is on that of a fiber, whose size is unknown.
bool has_deep_stack() {
  const std::span<const std::byte> stack = thread_stack();
  const uintptr_t left =
      reinterpret_cast<uintptr_t>(__builtin_frame_address(0)) - reinterpret_cast<uintptr_t>(stack.data());
  return left >= kDeepStackBytes && left <= stack.size();
}

}  // namespace

void with_deep_stack(FunctionRef<void()> body) {
  if (has_deep_stack()) return body();
  std::exception_ptr failure;
  const bool began = run_on_new_stack([&] {
    try {
      body();
    } catch (...) {
      failure = std::current_exception();
    }
  });
  if (!began) throw std::bad_alloc();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace scoria
