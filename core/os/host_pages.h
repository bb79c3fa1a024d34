// Ranges of this process's address space that hold device memory and decoded texels.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace scoria {

// 4, 16 or 64 KiB.
size_t page_bytes();
inline constexpr size_t kHugePageBytes = size_t{2} << 20;

struct PageOptions {
  bool shared = false;      // so that alias_pages() can show them at a second address
  bool replayable = false;  // at an address that a later process is likely to find free
  uint64_t address = 0;     // if not 0, exactly there
  int file = -1;            // maps the start of this file in place of new, zeroed pages
  bool huge = true;         // false spares the addresses that aligning them would take for a moment
};

// Null on failure. They are huge pages where they can be.
std::byte* map_pages(size_t bytes, const PageOptions& options);
// Zeroed pages that count against as few limits as the system allows. Empty on failure. Of the options, only
// `replayable` and `address` count.
std::span<std::byte> reserve_pages(size_t bytes, size_t alignment, const PageOptions& options);
// Puts new, zeroed pages of the process's own in place of whatever is mapped there.
bool replace_pages(std::span<std::byte> pages);
void unmap_pages(std::span<std::byte> pages);

// Whether `start` is the start of a page, and all of the range is mapped.
bool is_mapped(const void* start, uint64_t bytes);

// Whether the first touch of a page in the range may take a huge one.
void allow_huge_pages(std::span<std::byte> pages, bool allowed);

// Gives the pages' memory back to the system. They stay mapped, and read as zeros.
void discard_pages(std::span<std::byte> pages, bool shared);

// Without this, alias_pages(), unmap_alias() and replace_pages() fail.
bool can_alias_pages();

// Shows shared pages at `address` too, in place of whatever is mapped there.
bool alias_pages(std::span<std::byte> pages, void* address);

// With `keep_reserved`, the range stays taken, and cannot be read or written.
bool unmap_alias(std::span<std::byte> alias, bool keep_reserved);

// How many mappings the system allows a process.
uint32_t mapping_limit();

}  // namespace scoria
