// A routine that can be called, from C++ or from generated code, whichever form its code has at the moment.
#pragma once

#include <atomic>
#include <cstddef>

namespace scoria::jit {

// Runs the image instruction that `frame` describes; see texel/shared_routine.h.
void run_image_call(void* frame) noexcept;

// For variables that the stack has no room for; see codegen/llvm_frames.h. Null, with a deferred failure, if there is
// no memory.
void* borrow_frame(size_t bytes) noexcept;
void return_frame(void* frame) noexcept;

// Cached code holds no host address, so it finds what it calls here.
struct Callable {
  using Function = void (*)(const void* args, Callable* self);

  std::atomic<Function> function = nullptr;
  void (*image_call)(void* frame) noexcept = run_image_call;
  Callable* const* parts = nullptr;  // what the shader's Call instructions name
  void* (*borrow)(size_t bytes) noexcept = borrow_frame;
  void (*give_back)(void* frame) noexcept = return_frame;

  void operator()(const void* args) { function.load(std::memory_order_acquire)(args, this); }
};

}  // namespace scoria::jit
