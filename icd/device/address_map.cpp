#include "icd/device/address_map.h"

#include <algorithm>
#include <mutex>

namespace scoria::icd {

void AddressMap::add(std::span<std::byte> memory) {
  const std::unique_lock lock(mutex_);
  ranges_[reinterpret_cast<VkDeviceAddress>(memory.data())] = memory;
}

void AddressMap::remove(const std::byte* start) noexcept {
  const std::unique_lock lock(mutex_);
  ranges_.erase(reinterpret_cast<VkDeviceAddress>(start));
}

std::span<std::byte> AddressMap::find(VkDeviceAddress address, uint64_t size) const {
  const std::shared_lock lock(mutex_);
  const auto after = ranges_.upper_bound(address);
  if (after == ranges_.begin()) return {};
  const auto& [start, memory] = *std::prev(after);
  const uint64_t offset = address - start;
  if (offset >= memory.size()) return {};
  return memory.subspan(offset, std::min<uint64_t>(size, memory.size() - offset));
}

}  // namespace scoria::icd
