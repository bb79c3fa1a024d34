#include "icd/device/heap_samplers.h"

#include <bit>

#include "shader_jit/abi/descriptor.h"

namespace scoria::icd {

const void* HeapSamplers::keep(const jit::SamplerDescriptor& descriptor) {
  const std::lock_guard lock(mutex_);
  return descriptors_.insert(std::bit_cast<decltype(descriptors_)::value_type>(descriptor)).first->data();
}

bool HeapSamplers::take_border_number(uint32_t number) {
  const std::lock_guard lock(mutex_);
  return number < kMaxBorderColors && border_numbers_.insert(number).second;
}

uint32_t HeapSamplers::take_any_border_number() {
  const std::lock_guard lock(mutex_);
  auto number = static_cast<uint32_t>(border_numbers_.size());
  while (!border_numbers_.insert(number).second) --number;
  return number;
}

void HeapSamplers::return_border_number(uint32_t number) {
  const std::lock_guard lock(mutex_);
  border_numbers_.erase(number);
}

}  // namespace scoria::icd
