#include "icd/base/allocator.h"

#include <algorithm>
#include <new>

#include "core/os/aligned_memory.h"

namespace scoria::icd {

void* Allocator::allocate(size_t bytes, size_t alignment) const {
  void* memory = nullptr;
  bytes = std::max<size_t>(bytes, 1);
  if (callbacks_.pfnAllocation) {
    memory = callbacks_.pfnAllocation(callbacks_.pUserData, bytes, alignment, scope_);
  } else {
    memory = allocate_aligned(bytes, alignment);
  }
  if (!memory) throw std::bad_alloc();
  return memory;
}

void Allocator::free(void* memory) const noexcept {
  if (!memory) return;
  if (callbacks_.pfnAllocation) {
    callbacks_.pfnFree(callbacks_.pUserData, memory);
  } else {
    free_aligned(memory);
  }
}

}  // namespace scoria::icd
