#include "core/base/page_pool.h"

#include <algorithm>
#include <iterator>
#include <new>

namespace scoria {

PagePool::~PagePool() {
  for (const auto& [start, chunk] : chunks_) unmap_pages({start, chunk.pages * page_bytes()});
}

std::byte* PagePool::take_from(Chunks::value_type& entry, size_t pages) {
  auto& [start, chunk] = entry;
  if (chunk.longest_gap < pages) return nullptr;
  while (chunk.first_free < chunk.pages && chunk.used[chunk.first_free]) ++chunk.first_free;
  size_t gap = 0;
  size_t longest = 0;
  for (size_t page = chunk.first_free; page < chunk.pages; ++page) {
    gap = chunk.used[page] ? 0 : gap + 1;
    longest = std::max(longest, gap);
    if (gap < pages) continue;
    for (size_t i = 0; i < pages; ++i) chunk.used[page - i] = true;
    return start + (page + 1 - pages) * page_bytes();
  }
  chunk.longest_gap = longest;
  return nullptr;
}

// Where address space is short, the chunk is only as large as the run.
std::byte* PagePool::take_from_new_chunk(size_t pages) {
  for (const size_t size : {kChunkBytes / page_bytes(), pages}) {
    std::byte* const start = map_pages(size * page_bytes(), {.shared = shared_});
    if (start == nullptr) continue;
    allow_huge_pages({start, size * page_bytes()}, false);
    try {
      latest_ = &*chunks_.emplace(start, Chunk{.pages = size, .longest_gap = size}).first;
      return take_from(*latest_, pages);
    } catch (const std::bad_alloc&) {
      unmap_pages({start, size * page_bytes()});
    }
  }
  return nullptr;
}

std::byte* PagePool::take(size_t bytes) noexcept {
  if (bytes >= kHugePageBytes) return map_pages(bytes, {.shared = shared_});
  const size_t pages = bytes / page_bytes();
  const std::lock_guard lock(mutex_);
  if (std::byte* const run = latest_ ? take_from(*latest_, pages) : nullptr) return run;
  for (Chunks::value_type& entry : chunks_) {
    latest_ = &entry;
    if (std::byte* const run = take_from(entry, pages)) return run;
  }
  return take_from_new_chunk(pages);
}

void PagePool::give_back(std::span<std::byte> run) noexcept {
  if (run.size() >= kHugePageBytes) return unmap_pages(run);
  discard_pages(run, shared_);
  const std::lock_guard lock(mutex_);
  const auto entry = std::prev(chunks_.upper_bound(run.data()));
  auto& [start, chunk] = *entry;
  const auto first = static_cast<size_t>(run.data() - start) / page_bytes();
  for (size_t i = 0; i < run.size() / page_bytes(); ++i) chunk.used[first + i] = false;
  chunk.first_free = std::min(chunk.first_free, first);
  chunk.longest_gap = chunk.pages;
  if (chunk.used.any()) return;
  unmap_pages({start, chunk.pages * page_bytes()});
  latest_ = nullptr;
  chunks_.erase(entry);
}

}  // namespace scoria
