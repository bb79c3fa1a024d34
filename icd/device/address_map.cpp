#include "icd/device/address_map.h"

#include <algorithm>
#include <mutex>

namespace scoria::icd {

void AddressMap::add(std::span<std::byte> memory) {
  const std::unique_lock lock(mutex_);
  ranges_.emplace(reinterpret_cast<VkDeviceAddress>(memory.data()), memory);
}

void AddressMap::remove(std::span<std::byte> memory) noexcept {
  const std::unique_lock lock(mutex_);
  const auto [first, last] = ranges_.equal_range(reinterpret_cast<VkDeviceAddress>(memory.data()));
  const auto found = std::find_if(first, last, [&](const auto& range) { return range.second.size() == memory.size(); });
  if (found != last) ranges_.erase(found);
}

std::span<std::byte> AddressMap::find(VkDeviceAddress address, uint64_t size) const {
  const std::shared_lock lock(mutex_);
  // Imported host memory can overlap, so the nearest range need not be the one that holds the address.
  for (auto range = std::make_reverse_iterator(ranges_.upper_bound(address)); range != ranges_.rend(); ++range) {
    const auto& [start, memory] = *range;
    const uint64_t offset = address - start;
    if (offset < memory.size()) return memory.subspan(offset, std::min<uint64_t>(size, memory.size() - offset));
  }
  return {};
}

}  // namespace scoria::icd
