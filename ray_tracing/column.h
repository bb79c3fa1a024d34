// One lane of a vector's private memory, in which neighbouring words lie a row apart (shader_jit/abi/rays.h).
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include "ray_tracing/traversal.h"

namespace scoria::rays {

// Offsets are bytes within the lane.
class Column {
 public:
  Column() = default;
  Column(uint32_t* rows, uint32_t lanes, uint32_t lane) : first_(rows + lane), lanes_(lanes) {}

  Column from(size_t offset) const { return {first_ + offset / 4 * lanes_, lanes_, 0}; }
  uint32_t& operator[](size_t word) const { return first_[word * lanes_]; }

  template <typename T>
  T get(size_t offset) const {
    std::array<uint32_t, sizeof(T) / 4> words;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    from(offset).read(words);
    return std::bit_cast<T>(words);
  }
  template <typename T>
  void set(size_t offset, const T& value) const {
    from(offset).write(std::bit_cast<std::array<uint32_t, sizeof(T) / 4>>(value));
  }

  void read(std::span<uint32_t> words) const {
#pragma GCC unroll 16
    for (size_t i = 0; i < words.size(); ++i) words[i] = (*this)[i];
  }
  void write(std::span<const uint32_t> words) const {
#pragma GCC unroll 16
    for (size_t i = 0; i < words.size(); ++i) (*this)[i] = words[i];
  }
  void copy_to(const Column& target, uint32_t bytes) const {
    for (size_t i = 0; i < bytes / 4; ++i) target[i] = (*this)[i];
  }

  // For the checks, which read it after the call.
  void note(const Fault& fault) const {
    if (fault.kind != jit::RayFault::None) [[unlikely]]
      set(offsetof(jit::RayNotes, fault), fault);
  }

 private:
  uint32_t* first_ = nullptr;
  uint32_t lanes_ = 0;
};

}  // namespace scoria::rays
