// The linker sends the allocations of the driver, LLVM's among them, through here (see cmake/linux/driver.cmake), so
// that they fall back on the memory reserve. The host's allocator still serves them, and its own calls are untouched.
#include <cstddef>
#include <new>

#include "core/os/memory_reserve.h"

namespace {

using scoria::allocate_with_reserve;

template <typename... Arguments>
void* new_with_reserve(void* (*allocate)(Arguments...), Arguments... arguments) {
  for (uint32_t waits = 0;;) {
    try {
      return allocate(arguments...);
    } catch (const std::bad_alloc&) {
      if (!scoria::make_room(waits)) throw;
    }
  }
}

}  // namespace

// The names that start with _Zn are the forms of operator new.
// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" {

void* __real_malloc(size_t bytes);
void* __wrap_malloc(size_t bytes) {
  return allocate_with_reserve([&] { return __real_malloc(bytes); });
}

void* __real_calloc(size_t count, size_t bytes);
void* __wrap_calloc(size_t count, size_t bytes) {
  return allocate_with_reserve([&] { return __real_calloc(count, bytes); });
}

void* __real_memalign(size_t alignment, size_t bytes);
void* __wrap_memalign(size_t alignment, size_t bytes) {
  return allocate_with_reserve([&] { return __real_memalign(alignment, bytes); });
}

// With no bytes, null means that the memory has been freed.
void* __real_realloc(void* memory, size_t bytes);
void* __wrap_realloc(void* memory, size_t bytes) {
  if (bytes == 0) return __real_realloc(memory, bytes);
  return allocate_with_reserve([&] { return __real_realloc(memory, bytes); });
}

void* __real__Znwm(size_t bytes);
void* __wrap__Znwm(size_t bytes) { return new_with_reserve(__real__Znwm, bytes); }

void* __real__Znam(size_t bytes);
void* __wrap__Znam(size_t bytes) { return new_with_reserve(__real__Znam, bytes); }

void* __real__ZnwmSt11align_val_t(size_t bytes, std::align_val_t alignment);
void* __wrap__ZnwmSt11align_val_t(size_t bytes, std::align_val_t alignment) {
  return new_with_reserve(__real__ZnwmSt11align_val_t, bytes, alignment);
}

void* __real__ZnamSt11align_val_t(size_t bytes, std::align_val_t alignment);
void* __wrap__ZnamSt11align_val_t(size_t bytes, std::align_val_t alignment) {
  return new_with_reserve(__real__ZnamSt11align_val_t, bytes, alignment);
}

void* __real__ZnwmRKSt9nothrow_t(size_t bytes, const std::nothrow_t& tag);
void* __wrap__ZnwmRKSt9nothrow_t(size_t bytes, const std::nothrow_t& tag) {
  return allocate_with_reserve([&] { return __real__ZnwmRKSt9nothrow_t(bytes, tag); });
}

void* __real__ZnwmSt11align_val_tRKSt9nothrow_t(size_t bytes, std::align_val_t alignment, const std::nothrow_t& tag);
void* __wrap__ZnwmSt11align_val_tRKSt9nothrow_t(size_t bytes, std::align_val_t alignment, const std::nothrow_t& tag) {
  return allocate_with_reserve([&] { return __real__ZnwmSt11align_val_tRKSt9nothrow_t(bytes, alignment, tag); });
}
}
// NOLINTEND(bugprone-reserved-identifier)
