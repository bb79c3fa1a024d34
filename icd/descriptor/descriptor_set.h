// A descriptor set: flat memory that generated code reads, directly after the object in one allocation.
#pragma once

#include "icd/descriptor/set_layout.h"

namespace scoria::icd {

class alignas(16) DescriptorSet : public Object {
 public:
  // `bytes` of memory must follow the object.
  DescriptorSet(std::shared_ptr<const SetLayout> layout, size_t bytes, size_t index_in_pool);

  const SetLayout& layout() const { return *layout_; }
  std::span<std::byte> memory() { return {reinterpret_cast<std::byte*>(this + 1), bytes_}; }
  size_t& index_in_pool() { return index_in_pool_; }

 private:
  std::shared_ptr<const SetLayout> layout_;
  size_t bytes_;
  size_t index_in_pool_;
};

}  // namespace scoria::icd
