// The ranges of device addresses that are backed by memory, to check addresses that shaders wrote before following
// them.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <map>
#include <shared_mutex>
#include <span>

namespace scoria::icd {

// All members are thread-safe.
class AddressMap {
 public:
  void add(std::span<std::byte> memory);
  void remove(std::span<std::byte> memory) noexcept;

  // The part of the `size` bytes at `address` that lies within one allocation; empty if the address is in none.
  std::span<std::byte> find(VkDeviceAddress address, uint64_t size) const;

 private:
  mutable std::shared_mutex mutex_;
  std::multimap<VkDeviceAddress, std::span<std::byte>> ranges_;
};

}  // namespace scoria::icd
