#include "core/deep_stack.h"

#include <cstdint>
#include <exception>
#include <new>

#include "core/thread.h"
#include "core/thread_storage.h"

namespace scoria {
namespace {

constexpr uintptr_t kDeepStackBytes = uintptr_t{4} << 20;

struct Stack {
  void* bottom = nullptr;
  size_t size = 0;
};

Stack find_own_stack() {
  Stack stack;
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return stack;
  pthread_attr_getstack(&attributes, &stack.bottom, &stack.size);
  pthread_attr_destroy(&attributes);
  return stack;
}

// A frame outside the thread's stack is on that of a fiber, whose size is unknown.
bool has_deep_stack() {
  thread_local const Stack stack = find_own_stack();
  const uintptr_t left =
      reinterpret_cast<uintptr_t>(__builtin_frame_address(0)) - reinterpret_cast<uintptr_t>(stack.bottom);
  return left >= kDeepStackBytes && left <= stack.size;
}

}  // namespace

void with_deep_stack(FunctionRef<void()> body) {
  if (has_deep_stack()) return body();
  // A handler that ends this thread would take away the stack that the other works on.
  const SignalsHeld held;
  std::exception_ptr failure;
  bool began = false;
  const std::optional<pthread_t> thread = start_thread("scoria-shader", [&] {
    began = prepare_thread_storage();
    try {
      if (began) body();
    } catch (...) {
      failure = std::current_exception();
    }
  });
  if (thread) pthread_join(*thread, nullptr);
  if (!began) throw std::bad_alloc();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace scoria
