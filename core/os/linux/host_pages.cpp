#include "core/os/host_pages.h"

#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <cstdio>
#include <cstring>

#include "core/os/linux/shared_page_file.h"
#include "core/os/replay_addresses.h"

namespace scoria {
namespace {

constexpr int kUnreserved = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;

// Huge pages matter: the rows of one tile lie on many small pages.
std::byte* map_private(size_t bytes, bool huge) {
  const size_t spare = huge && bytes >= kHugePageBytes ? kHugePageBytes : 0;
  void* mapping = mmap(nullptr, bytes + spare, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) return nullptr;
  auto* start = static_cast<std::byte*>(mapping);
  if (spare == 0) return start;
  const size_t before = -reinterpret_cast<uintptr_t>(start) % kHugePageBytes;
  if (before != 0) munmap(start, before);
  munmap(start + before + bytes, spare - before);
  madvise(start + before, bytes, MADV_HUGEPAGE);
  return start + before;
}

// An emulator may take the advice and do nothing.
bool advice_clears(int sharing, int advice) {
  void* const page = mmap(nullptr, page_bytes(), PROT_READ | PROT_WRITE, sharing | MAP_ANONYMOUS, -1, 0);
  if (page == MAP_FAILED) return true;
  auto* const mark = static_cast<volatile char*>(page);
  *mark = 1;
  const bool cleared = madvise(page, page_bytes(), advice) == 0 && *mark == 0;
  munmap(page, page_bytes());
  return cleared;
}

}  // namespace

size_t page_bytes() {
  static const auto bytes = static_cast<size_t>(getpagesize());
  return bytes;
}

std::byte* map_pages(size_t bytes, const PageOptions& options) {
  const bool shared = options.shared || options.file >= 0;
  if (!shared && !options.replayable && options.address == 0) return map_private(bytes, options.huge);
  const uint64_t hint = options.address == 0 && options.replayable ? next_replayable_address(bytes) : options.address;
  const int flags = (shared ? MAP_SHARED : MAP_PRIVATE) | (options.file < 0 ? MAP_ANONYMOUS : 0);
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  void* mapping = mmap(reinterpret_cast<void*>(hint), bytes, PROT_READ | PROT_WRITE, flags, options.file, 0);
  if (mapping == MAP_FAILED) return nullptr;
  if (options.address != 0 && reinterpret_cast<uintptr_t>(mapping) != options.address) {
    munmap(mapping, bytes);
    return nullptr;
  }
  const bool needs_file = options.shared && options.file < 0 && shared_page_file::is_needed();
  if (needs_file && !shared_page_file::adopt({static_cast<std::byte*>(mapping), bytes})) {
    munmap(mapping, bytes);
    return nullptr;
  }
  madvise(mapping, bytes, MADV_HUGEPAGE);
  return static_cast<std::byte*>(mapping);
}

std::span<std::byte> reserve_pages(size_t bytes, size_t alignment, const PageOptions& options) {
  const size_t spare = options.address != 0 ? 0 : alignment - page_bytes();
  const uint64_t hint =
      options.address == 0 && options.replayable ? next_replayable_address(bytes + spare) : options.address;
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  void* mapping = mmap(reinterpret_cast<void*>(hint), bytes + spare, PROT_READ | PROT_WRITE, kUnreserved, -1, 0);
  if (mapping == MAP_FAILED) return {};
  auto* start = static_cast<std::byte*>(mapping);
  const size_t before = -reinterpret_cast<uintptr_t>(start) % alignment;
  if (options.address != 0 && (reinterpret_cast<uintptr_t>(start) != options.address || before != 0)) {
    munmap(start, bytes);
    return {};
  }
  if (before != 0) munmap(start, before);
  if (before != spare) munmap(start + before + bytes, spare - before);
  madvise(start + before, bytes, MADV_NOHUGEPAGE);
  return {start + before, bytes};
}

bool replace_pages(std::span<std::byte> pages) {
  if (mmap(pages.data(), pages.size(), PROT_READ | PROT_WRITE, kUnreserved | MAP_FIXED, -1, 0) == MAP_FAILED) {
    return false;
  }
  // Only mappings with the same advice are joined.
  madvise(pages.data(), pages.size(), MADV_NOHUGEPAGE);
  return true;
}

void unmap_pages(std::span<std::byte> pages) {
  shared_page_file::forget(pages);
  munmap(pages.data(), pages.size());
}

// This form of msync does nothing but check.
bool is_mapped(const void* start, uint64_t bytes) {
  return bytes <= INT64_MAX && msync(const_cast<void*>(start), bytes, MS_ASYNC) == 0;
}

void allow_huge_pages(std::span<std::byte> pages, bool allowed) {
  madvise(pages.data(), pages.size(), allowed ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}

void discard_pages(std::span<std::byte> pages, bool shared) {
  if (shared && shared_page_file::discard(pages)) return;
  static const std::array heeded = {advice_clears(MAP_PRIVATE, MADV_DONTNEED), advice_clears(MAP_SHARED, MADV_REMOVE)};
  // The system refuses for pages that the application has locked.
  if (!heeded[shared ? 1 : 0] || madvise(pages.data(), pages.size(), shared ? MADV_REMOVE : MADV_DONTNEED) != 0) {
    std::memset(pages.data(), 0, pages.size());
  }
}

bool can_alias_pages() { return true; }

bool alias_pages(std::span<std::byte> pages, void* address) {
  if (shared_page_file::is_needed()) return shared_page_file::alias(pages, address);
  // An old size of 0 asks for a second mapping of the same pages.
  return mremap(pages.data(), 0, pages.size(), MREMAP_MAYMOVE | MREMAP_FIXED, address) != MAP_FAILED;
}

bool unmap_alias(std::span<std::byte> alias, bool keep_reserved) {
  if (!keep_reserved) return munmap(alias.data(), alias.size()) == 0;
  constexpr int kFlags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED;
  return mmap(alias.data(), alias.size(), PROT_NONE, kFlags, -1, 0) != MAP_FAILED;
}

uint32_t mapping_limit() {
  constexpr uint32_t kDefault = 65530;
  uint32_t limit = 0;
  if (FILE* file = std::fopen("/proc/sys/vm/max_map_count", "re")) {
    std::array<char, 16> text{};
    std::from_chars(text.data(), text.data() + std::fread(text.data(), 1, text.size(), file), limit);
    std::fclose(file);
  }
  return limit != 0 ? limit : kDefault;
}

}  // namespace scoria
