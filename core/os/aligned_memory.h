// The C library's aligned allocations, which are freed without their alignment.
#pragma once

#include <cstddef>

namespace scoria {

// Null on failure.
void* allocate_aligned(size_t bytes, size_t alignment) noexcept;
void free_aligned(void* memory) noexcept;

}  // namespace scoria
