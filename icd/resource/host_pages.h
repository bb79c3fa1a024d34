// Ranges of this process's address space that hold device memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace scoria::icd {

inline constexpr size_t kPageBytes = 4096;

struct PageOptions {
  bool shared = false;      // so that alias_pages() can show them at a second address
  bool replayable = false;  // at an address that a later process is likely to find free
  uint64_t address = 0;     // if not 0, exactly there
  int file = -1;            // maps the start of this file in place of new, zeroed pages
};

// Null on failure. Release with munmap.
std::byte* map_pages(size_t bytes, const PageOptions& options);

// Shows shared pages at `address` too, in place of whatever is mapped there.
bool alias_pages(std::span<std::byte> pages, void* address);

// With `keep_reserved`, the range stays taken, and cannot be read or written.
bool unmap_alias(std::span<std::byte> alias, bool keep_reserved);

}  // namespace scoria::icd
