#include "icd/base/allocator.h"

#include <algorithm>
#include <cstdlib>

namespace scoria::icd {

void* Allocator::allocate(size_t bytes, size_t alignment) const {
  void* memory = nullptr;
  bytes = std::max<size_t>(bytes, 1);
  if (callbacks_.pfnAllocation) {
    memory = callbacks_.pfnAllocation(callbacks_.pUserData, bytes, alignment, scope_);
  } else if (posix_memalign(&memory, std::max(alignment, sizeof(void*)), bytes) != 0) {
    memory = nullptr;
  }
  if (!memory) throw std::bad_alloc();
  return memory;
}

void Allocator::free(void* memory) const noexcept {
  if (!memory) return;
  if (callbacks_.pfnAllocation) {
    callbacks_.pfnFree(callbacks_.pUserData, memory);
  } else {
    std::free(memory);
  }
}

}  // namespace scoria::icd
