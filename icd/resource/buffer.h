// A buffer: a range of device memory. Its device address is its host address.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "icd/base/object.h"

namespace scoria::icd {

class AddressMap;
class SparseRange;

class Buffer : public Object {
 public:
  Buffer(Device& device, const VkBufferCreateInfo& info);
  ~Buffer();

  // Null unless it is sparse.
  SparseRange* sparse() const { return sparse_.get(); }
  // The address of any other buffer follows from that of its memory, so it has nothing of its own to capture.
  uint64_t capture_address() const { return sparse_ ? reinterpret_cast<uintptr_t>(data_) : 0; }

  // Null until memory is bound.
  std::byte* data() const { return data_; }
  uint64_t size() const { return size_; }
  void bind(std::byte* data) { data_ = data; }

  // Cut to the buffer, which also gives VK_WHOLE_SIZE its meaning. Empty without memory.
  std::span<std::byte> range(uint64_t offset, uint64_t size = VK_WHOLE_SIZE) const {
    if (!data_ || offset > size_) return {};
    return {data_ + offset, std::min(size, size_ - offset)};
  }

 private:
  std::byte* data_ = nullptr;
  uint64_t size_;
  std::unique_ptr<SparseRange> sparse_;
  AddressMap* addresses_ = nullptr;  // where a sparse one is listed
};

}  // namespace scoria::icd
