// What the samplers of a device's descriptor heaps refer to.
#pragma once

#include <array>
#include <cstdint>
#include <mutex>
#include <set>

namespace scoria::jit {
struct SamplerDescriptor;
}

namespace scoria::icd {

// All members are thread-safe.
class HeapSamplers {
 public:
  static constexpr uint32_t kMaxBorderColors = 0x7fff'ffff;

  // A copy that lives as long as the device. Equal descriptors share one.
  const void* keep(const jit::SamplerDescriptor& descriptor);

  // Colours are in the descriptors, so only their numbers are kept. The first returns false if the number is taken.
  bool take_border_number(uint32_t number);
  uint32_t take_any_border_number();
  void return_border_number(uint32_t number);

 private:
  std::mutex mutex_;
  std::set<std::array<uint64_t, 6>> descriptors_;
  std::set<uint32_t> border_numbers_;
};

}  // namespace scoria::icd
