// What the handlers share: their target, and access to the frame. Private to shader_jit/interpreter.
#pragma once

#include <cstddef>
#include <cstring>

// The rest of the driver's C++ is built for any x86-64.
#define SCORIA_HANDLER [[gnu::target("avx2,fma,f16c,bmi,bmi2,lzcnt,popcnt")]]

namespace scoria::jit {

template <typename T>
[[gnu::always_inline]] inline T read_as(const std::byte* place) {
  T value;
  std::memcpy(static_cast<void*>(&value), place, sizeof value);
  return value;
}

template <typename T>
[[gnu::always_inline]] inline void write_as(std::byte* place, const T& value) {
  std::memcpy(place, static_cast<const void*>(&value), sizeof value);
}

}  // namespace scoria::jit
