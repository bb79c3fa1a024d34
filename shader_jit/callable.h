// A routine that can be called, from C++ or from generated code, whichever form its code has at the moment.
#pragma once

#include <atomic>

namespace scoria::jit {

struct Callable {
  // Machine code ignores the second argument.
  using Function = void (*)(const void* args, Callable* self);

  std::atomic<Function> function = nullptr;

  void operator()(const void* args) { function.load(std::memory_order_acquire)(args, this); }
};

}  // namespace scoria::jit
