#include "icd/resource/sparse_range.h"

#include <atomic>
#include <mutex>
#include <string>

#include "core/common/error.h"
#include "core/image/holes.h"
#include "icd/base/observer.h"
#include "icd/device/limits.h"

namespace scoria::icd {
namespace {

struct Ranges {
  std::mutex mutex;
  std::map<const std::byte*, size_t> sizes;  // by start
  int64_t mappings = 0;
};

// Never destroyed: a queue may still run while the process exits.
Ranges& ranges() {
  static auto* const all = new Ranges;
  return *all;
}

std::atomic<uint32_t> range_count = 0;
std::atomic<uint32_t> buffer_count = 0;

// The caller holds the lock.
void add_mappings(int64_t change) {
  static const int64_t limit = mapping_limit() / 2;
  if (change > 0 && ranges().mappings + change > limit) {
    throw Error(
        VK_ERROR_OUT_OF_DEVICE_MEMORY,
        "sparse resources would need more than " + std::to_string(limit) +
            " mappings, half of vm.max_map_count; bind neighbouring blocks to neighbouring memory, or raise it");
  }
  ranges().mappings += change;
}

// Vector loads may start at a range's last byte.
std::span<std::byte> with_padding(std::span<std::byte> bytes) { return {bytes.data(), bytes.size() + page_bytes()}; }

}  // namespace

SparseRange::SparseRange(uint64_t bytes, const PageOptions& options, bool is_buffer) : is_buffer_(is_buffer) {
  if (!can_alias_pages()) throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "on this system, Scoria has no sparse resources");
  if (bytes > kSparseAddressSpaceBytes) {
    throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, "the resource is larger than sparseAddressSpaceSize");
  }
  bytes = whole_blocks_of(std::max<uint64_t>(bytes, 1));
  const std::span<std::byte> pages = reserve_pages(bytes + page_bytes(), kSparseBlockBytes, options);
  if (pages.empty() && options.address != 0) {
    throw Error(VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS, "the captured address of the sparse resource is in use");
  }
  if (pages.empty()) throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, "no addresses are left for a sparse resource");
  bytes_ = pages.first(bytes);
  const std::lock_guard lock(ranges().mutex);
  try {
    ranges().sizes.emplace(bytes_.data(), bytes_.size());
    mark_holes(bytes_, true);
    add_mappings(2);
    tell_observers(&ObjectObserver::mapped, bytes_);
  } catch (...) {
    ranges().sizes.erase(bytes_.data());
    mark_holes(bytes_, false);
    unmap_pages(pages);
    throw;
  }
  ++range_count;
  buffer_count += is_buffer_ ? 1 : 0;
}

SparseRange::~SparseRange() {
  tell_observers(&ObjectObserver::unmapping, bytes_);
  mark_holes(bytes_, false);
  const std::lock_guard lock(ranges().mutex);
  unmap_pages(with_padding(bytes_));
  ranges().sizes.erase(bytes_.data());
  ranges().mappings -= static_cast<int64_t>(planned_.size()) + 1;
  --range_count;
  buffer_count -= is_buffer_ ? 1 : 0;
}

SparseBind SparseRange::bind_of(uint64_t offset, uint64_t size) {
  if (offset % kSparseBlockBytes != 0 || offset > bytes_.size() || size > bytes_.size() - offset) {
    throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "a sparse bind of " + std::to_string(size) + " bytes at offset " +
                                                    std::to_string(offset) + " is not of whole blocks of its resource");
  }
  return {this, offset, whole_blocks_of(size), nullptr};
}

bool SparseRange::any_exists() { return range_count.load(std::memory_order_relaxed) != 0; }

bool SparseRange::any_buffer_exists() { return buffer_count.load(std::memory_order_relaxed) != 0; }

bool SparseRange::any_holds(const std::byte* address) {
  if (!any_exists()) return false;
  const std::lock_guard lock(ranges().mutex);
  const auto after = ranges().sizes.upper_bound(address);
  return after != ranges().sizes.begin() && address < std::prev(after)->first + std::prev(after)->second;
}

void SparseRange::note(Stretches& stretches, const SparseBind& bind) const {
  const auto pages_at = [&](uint64_t offset, const Stretches::value_type& stretch) {
    return stretch.second != nullptr ? stretch.second + (offset - stretch.first) : nullptr;
  };
  const uint64_t end = bind.offset + bind.size;
  if (end < bytes_.size()) stretches.emplace(end, pages_at(end, *std::prev(stretches.upper_bound(end))));
  stretches.erase(stretches.lower_bound(bind.offset), stretches.lower_bound(end));
  stretches.emplace(bind.offset, bind.pages);
  for (const uint64_t offset : {end, bind.offset}) {
    const auto start = stretches.find(offset);
    if (start == stretches.end() || start == stretches.begin()) continue;
    if (start->second == pages_at(offset, *std::prev(start))) stretches.erase(start);
  }
}

void SparseRange::plan(std::span<const SparseBind> binds) {
  const std::lock_guard lock(ranges().mutex);
  std::map<SparseRange*, Stretches> changed;
  int64_t change = 0;
  int64_t most = 0;
  for (const SparseBind& bind : binds) {
    if (bind.size == 0) continue;
    Stretches& stretches = changed.try_emplace(bind.range, bind.range->planned_).first->second;
    change -= static_cast<int64_t>(stretches.size());
    bind.range->note(stretches, bind);
    change += static_cast<int64_t>(stretches.size());
    most = std::max(most, change);
  }
  add_mappings(most);
  add_mappings(change - most);
  for (auto& [range, stretches] : changed) range->planned_ = std::move(stretches);
}

void SparseRange::count_mappings(int64_t change) {
  const std::lock_guard lock(ranges().mutex);
  add_mappings(change);
}

void SparseRange::apply(const SparseBind& bind) {
  const std::span<std::byte> blocks = bind.range->bytes_.subspan(bind.offset, bind.size);
  if (blocks.empty()) return;
  if (bind.pages == nullptr) mark_holes(blocks, true);
  if (!(bind.pages != nullptr ? alias_pages({bind.pages, blocks.size()}, blocks.data()) : replace_pages(blocks))) {
    throw Error(VK_ERROR_DEVICE_LOST, "the system refused a mapping for a sparse bind");
  }
  if (bind.pages != nullptr) mark_holes(blocks, false);
}

}  // namespace scoria::icd
