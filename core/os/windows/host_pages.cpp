// All pages are committed, as Windows has no others that may be touched. Large pages would need a privilege.
#include "core/os/host_pages.h"

#include <cstring>

#include "core/os/replay_addresses.h"
#include "core/os/windows/system.h"

namespace scoria {
namespace {

// Every allocation starts at a multiple of this.
constexpr size_t kGranuleBytes = size_t{64} << 10;

std::byte* commit(uint64_t address, size_t bytes) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  void* const pages = VirtualAlloc(reinterpret_cast<void*>(address), bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
  return static_cast<std::byte*>(pages);
}

}  // namespace

size_t page_bytes() { return 4096; }

std::byte* map_pages(size_t bytes, const PageOptions& options) {
  if (options.file >= 0 || options.address % kGranuleBytes != 0) return nullptr;
  if (options.address != 0 || !options.replayable) return commit(options.address, bytes);
  std::byte* const pages = commit(next_replayable_address((bytes / kGranuleBytes + 1) * kGranuleBytes), bytes);
  return pages != nullptr ? pages : commit(0, bytes);
}

std::span<std::byte> reserve_pages(size_t bytes, size_t alignment, const PageOptions& options) {
  if (alignment > kGranuleBytes) return {};
  std::byte* const pages = map_pages(bytes, {.replayable = options.replayable, .address = options.address});
  return {pages, pages != nullptr ? bytes : 0};
}

void unmap_pages(std::span<std::byte> pages) {
  if (pages.data() != nullptr) VirtualFree(pages.data(), 0, MEM_RELEASE);
}

bool is_mapped(const void* start, uint64_t bytes) {
  if (reinterpret_cast<uintptr_t>(start) % page_bytes() != 0) return false;
  MEMORY_BASIC_INFORMATION region{};
  for (uint64_t seen = 0; seen < bytes; seen += region.RegionSize) {
    const void* const next = static_cast<const std::byte*>(start) + seen;
    if (VirtualQuery(next, &region, sizeof region) == 0 || region.State != MEM_COMMIT) return false;
  }
  return true;
}

void allow_huge_pages(std::span<std::byte> /*pages*/, bool /*allowed*/) {}

// A page that is reset keeps its contents or becomes zero. To decommit it instead would fault a load that strays into
// it, and the commit that follows could fail.
void discard_pages(std::span<std::byte> pages, bool /*shared*/) {
  std::memset(pages.data(), 0, pages.size());
  VirtualAlloc(pages.data(), pages.size(), MEM_RESET, PAGE_READWRITE);
  VirtualUnlock(pages.data(), pages.size());  // which takes them out of the working set
}

// Windows cannot put one mapping in the place of another in one step, so a queue that runs meanwhile would fault.
bool can_alias_pages() { return false; }
bool replace_pages(std::span<std::byte> /*pages*/) { return false; }
bool alias_pages(std::span<std::byte> /*pages*/, void* /*address*/) { return false; }
bool unmap_alias(std::span<std::byte> /*alias*/, bool /*keep_reserved*/) { return false; }

uint32_t mapping_limit() { return UINT32_MAX; }

}  // namespace scoria
