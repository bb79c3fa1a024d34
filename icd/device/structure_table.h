// A device's acceleration structures. Instances and serialised data name one by its address, or on the host by its
// handle.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <shared_mutex>
#include <span>

namespace scoria::icd {

// All members are thread-safe.
class StructureTable {
 public:
  // Returns false if the handle is there already.
  bool add(uint64_t handle, std::span<std::byte> memory);
  void remove(uint64_t handle) noexcept;

  // By either name. Empty if there is none.
  std::span<std::byte> find(uint64_t reference) const;
  // The address itself, if no structure starts there.
  uint64_t handle_at(uint64_t address) const;

 private:
  mutable std::shared_mutex mutex_;
  std::map<uint64_t, std::span<std::byte>> by_handle_;
  std::multimap<uint64_t, uint64_t> handles_;  // by address
};

}  // namespace scoria::icd
