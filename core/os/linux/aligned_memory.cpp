#include "core/os/aligned_memory.h"

#include <algorithm>
#include <cstdlib>

namespace scoria {

void* allocate_aligned(size_t bytes, size_t alignment) noexcept {
  void* memory = nullptr;
  return posix_memalign(&memory, std::max(alignment, sizeof(void*)), bytes) == 0 ? memory : nullptr;
}

void free_aligned(void* memory) noexcept { std::free(memory); }

}  // namespace scoria
