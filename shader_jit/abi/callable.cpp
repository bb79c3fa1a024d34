#include "shader_jit/abi/callable.h"

#include <new>

#include "core/tasks/deferred_failure.h"

namespace scoria::jit {
namespace {

constexpr std::align_val_t kFrameAlignment{64};

}  // namespace

void* borrow_frame(size_t bytes) noexcept {
  try {
    return has_deferred_failure() ? nullptr : ::operator new(bytes, kFrameAlignment);
  } catch (const std::bad_alloc&) {
    defer_current_exception();
    return nullptr;
  }
}

void return_frame(void* frame) noexcept { ::operator delete(frame, kFrameAlignment); }

}  // namespace scoria::jit
