#include "icd/resource/shared_twin.h"

#include <algorithm>
#include <cstring>
#include <new>

#include "core/common/error.h"
#include "icd/resource/sparse_range.h"

namespace scoria::icd {

SharedTwin::SharedTwin(std::span<std::byte> memory)
    : memory_(memory),
      is_shared_(memory.size() / kSparseBlockBytes),
      twin_(map_pages(memory.size(), {.shared = true})) {
  if (twin_ == nullptr) throw std::bad_alloc();
}

SharedTwin::~SharedTwin() {
  replace_pages(memory_);
  allow_huge_pages(memory_, true);
  discard_pages({twin_, memory_.size()}, true);
  unmap_pages({twin_, memory_.size()});
  SparseRange::count_mappings(-mappings_);
}

void SharedTwin::move(size_t first, size_t end) {
  const bool joins_before = first != 0 && is_shared_[first - 1];
  const bool joins_after = end != is_shared_.size() && is_shared_[end];
  const int64_t change = 2 - (joins_before ? 2 : 0) - (joins_after ? 2 : 0);
  SparseRange::count_mappings(change);
  mappings_ += change;

  // Pages of zeros stay untouched, and take no memory.
  static constexpr std::byte kZeros[4096] = {};
  for (size_t at = first * kSparseBlockBytes; at < end * kSparseBlockBytes; at += sizeof kZeros) {
    if (std::memcmp(&memory_[at], kZeros, sizeof kZeros) != 0) std::memcpy(twin_ + at, &memory_[at], sizeof kZeros);
  }
  const size_t start = first * kSparseBlockBytes;
  if (!alias_pages({twin_ + start, (end - first) * kSparseBlockBytes}, &memory_[start])) {
    throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, "the system refused a mapping for a sparse bind");
  }
  for (size_t block = first; block < end; ++block) is_shared_[block] = true;
}

std::byte* SharedTwin::share(uint64_t offset, uint64_t size) {
  const size_t end = (offset + size) / kSparseBlockBytes;
  for (size_t block = offset / kSparseBlockBytes; block < end; ++block) {
    const size_t first = block;
    while (block < end && !is_shared_[block]) ++block;
    if (block != first) move(first, block);
  }
  return twin_ + offset;
}

}  // namespace scoria::icd
