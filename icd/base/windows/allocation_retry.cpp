// The allocations of the driver, LLVM's and operator new's among them, go through here, so that they fall back on the
// memory reserve. These definitions take the place of the imports, in this library alone.
#include <atomic>
#include <cstddef>

#include "core/os/memory_reserve.h"
#include "core/os/windows/system.h"

namespace {

// A function of the C library.
template <typename... Arguments>
struct Original {
  const char* name;
  std::atomic<void*> address = nullptr;

  void* operator()(Arguments... arguments) {
    if (address == nullptr) address = reinterpret_cast<void*>(GetProcAddress(GetModuleHandleW(L"msvcrt.dll"), name));
    return reinterpret_cast<void* (*)(Arguments...)>(address.load())(arguments...);
  }

  void* with_reserve(Arguments... arguments) {
    return scoria::allocate_with_reserve([&] { return (*this)(arguments...); });
  }
};

constinit Original<size_t> original_malloc = {"malloc"};
constinit Original<size_t, size_t> original_calloc = {"calloc"};
constinit Original<size_t, size_t> original_aligned_malloc = {"_aligned_malloc"};
constinit Original<void*, size_t> original_realloc = {"realloc"};

}  // namespace

namespace scoria::icd {

// The C library's headers declare some of the names as imports, which cannot be defined.
void* own_malloc(size_t bytes) asm("malloc");
void* own_malloc(size_t bytes) { return original_malloc.with_reserve(bytes); }

void* own_calloc(size_t count, size_t bytes) asm("calloc");
void* own_calloc(size_t count, size_t bytes) { return original_calloc.with_reserve(count, bytes); }

// With no bytes, null means that the memory has been freed.
void* own_realloc(void* memory, size_t bytes) asm("realloc");
void* own_realloc(void* memory, size_t bytes) {
  return bytes == 0 ? original_realloc(memory, bytes) : original_realloc.with_reserve(memory, bytes);
}

void* own_aligned_malloc(size_t bytes, size_t alignment) {
  return original_aligned_malloc.with_reserve(bytes, alignment);
}
extern constinit auto* const kAlignedMalloc asm("__imp__aligned_malloc") = own_aligned_malloc;

}  // namespace scoria::icd
