#include "core/image/holes.h"

#include <algorithm>
#include <atomic>
#include <new>

#include "core/os/host_pages.h"

namespace scoria {
namespace {

constexpr uint32_t kWordBits = 32;

std::atomic<uint32_t*> the_map = nullptr;

uint32_t* obtain_map() {
  uint32_t* known = the_map.load();
  if (known != nullptr) return known;
  const std::span<std::byte> pages = reserve_pages(kHoleMapBlocks / 8, page_bytes(), {});
  if (pages.empty()) throw std::bad_alloc();
  if (!the_map.compare_exchange_strong(known, reinterpret_cast<uint32_t*>(pages.data()))) unmap_pages(pages);
  return the_map.load();
}

uint64_t block_of(const std::byte* address) {
  return (reinterpret_cast<uintptr_t>(address) >> kSparseBlockShift) % kHoleMapBlocks;
}

size_t offset_in_block(const std::byte* address) { return reinterpret_cast<uintptr_t>(address) % kSparseBlockBytes; }

}  // namespace

const uint32_t* hole_map() { return the_map.load(std::memory_order_acquire); }

void mark_holes(std::span<const std::byte> blocks, bool are_holes) {
  uint32_t* const map = are_holes ? obtain_map() : the_map.load();
  const uint64_t end = block_of(blocks.data()) + blocks.size() / kSparseBlockBytes;
  for (uint64_t block = block_of(blocks.data()); map != nullptr && block < end;) {
    const uint64_t count = std::min<uint64_t>(kWordBits - block % kWordBits, end - block);
    const uint32_t bits = ~0u >> (kWordBits - count) << block % kWordBits;
    const std::atomic_ref word(map[block % kHoleMapBlocks / kWordBits]);
    are_holes ? word.fetch_or(bits) : word.fetch_and(~bits);
    block += count;
  }
}

bool is_hole(const std::byte* address) {
  uint32_t* const map = the_map.load(std::memory_order_acquire);
  if (map == nullptr) return false;
  const uint64_t block = block_of(address);
  return (std::atomic_ref(map[block / kWordBits]).load(std::memory_order_relaxed) >> block % kWordBits & 1) != 0;
}

size_t alike_bytes(std::span<const std::byte> range) {
  if (hole_map() == nullptr) return range.size();
  const bool first = is_hole(range.data());
  size_t bytes = kSparseBlockBytes - offset_in_block(range.data());
  while (bytes < range.size() && is_hole(range.data() + bytes) == first) bytes += kSparseBlockBytes;
  return std::min(bytes, range.size());
}

void clear_holes(std::span<std::byte> range) {
  while (!range.empty()) {
    const size_t bytes = alike_bytes(range);
    if (is_hole(range.data())) {
      const size_t before = offset_in_block(range.data());
      const size_t blocks = (before + bytes + kSparseBlockBytes - 1) / kSparseBlockBytes;
      discard_pages({range.data() - before, blocks * kSparseBlockBytes}, false);
    }
    range = range.subspan(bytes);
  }
}

}  // namespace scoria
