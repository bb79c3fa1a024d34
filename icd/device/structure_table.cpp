#include "icd/device/structure_table.h"

#include <algorithm>
#include <mutex>

namespace scoria::icd {

bool StructureTable::add(uint64_t handle, std::span<std::byte> memory) {
  const std::unique_lock lock(mutex_);
  if (!by_handle_.emplace(handle, memory).second) return false;
  handles_.emplace(reinterpret_cast<uintptr_t>(memory.data()), handle);
  return true;
}

void StructureTable::remove(uint64_t handle) noexcept {
  const std::unique_lock lock(mutex_);
  const auto node = by_handle_.extract(handle);
  if (!node) return;
  const auto [first, last] = handles_.equal_range(reinterpret_cast<uintptr_t>(node.mapped().data()));
  const auto own = std::find_if(first, last, [&](const auto& entry) { return entry.second == handle; });
  if (own != last) handles_.erase(own);
}

std::span<std::byte> StructureTable::find(uint64_t reference) const {
  const std::shared_lock lock(mutex_);
  if (const auto found = by_handle_.find(reference); found != by_handle_.end()) return found->second;
  std::span<std::byte> largest;
  for (auto [entry, last] = handles_.equal_range(reference); entry != last; ++entry) {
    const std::span memory = by_handle_.at(entry->second);
    if (memory.size() > largest.size()) largest = memory;
  }
  return largest;
}

uint64_t StructureTable::handle_at(uint64_t address) const {
  const std::shared_lock lock(mutex_);
  const auto found = handles_.find(address);
  return found != handles_.end() ? found->second : address;
}

}  // namespace scoria::icd
