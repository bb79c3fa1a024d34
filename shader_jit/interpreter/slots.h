// What the handlers share: their instructions, and access to the frame. Private to shader_jit/interpreter.
#pragma once

#include <cstddef>
#include <cstring>

#include "core/cpu/vector_instructions.h"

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
