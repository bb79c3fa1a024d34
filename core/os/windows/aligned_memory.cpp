#include "core/os/aligned_memory.h"

#include <malloc.h>

namespace scoria {

void* allocate_aligned(size_t bytes, size_t alignment) noexcept { return _aligned_malloc(bytes, alignment); }

void free_aligned(void* memory) noexcept { _aligned_free(memory); }

}  // namespace scoria
