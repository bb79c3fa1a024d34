// An acceleration structure: a range of a buffer. All of its state is in those bytes (ray_tracing/structure.h).
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "icd/base/object.h"

namespace scoria::icd {

class AccelerationStructure : public Object {
 public:
  AccelerationStructure(Device& device, const VkAccelerationStructureCreateInfoKHR& info);
  AccelerationStructure(Device& device, const VkAccelerationStructureCreateInfo2KHR& info);
  ~AccelerationStructure();

  // Empty until its buffer has memory.
  std::span<std::byte> memory() const;
  uint64_t capture_address() const { return reinterpret_cast<uintptr_t>(replayed_.get()); }
  // What a query of this type gives.
  uint64_t property(VkQueryType type) const;

 private:
  struct Unmap {
    size_t bytes;
    void operator()(std::byte* pages) const;
  };

  void place_for_replay(VkAccelerationStructureCreateFlagsKHR flags, const void* next, uint64_t size, uint64_t address);
  uint64_t handle() const { return reinterpret_cast<uintptr_t>(static_cast<const Object*>(this)); }
  void place(std::span<std::byte> memory) const;

  Device& device_;
  const Buffer* unbound_ = nullptr;  // the buffer, if it had no memory at first
  uint64_t offset_ = 0;
  uint64_t size_ = 0;
  std::span<std::byte> memory_;
  std::unique_ptr<std::byte, Unmap> replayed_{nullptr, Unmap{}};
};

}  // namespace scoria::icd
