// Reads a value from bytes at any alignment.
#pragma once

#include <cstddef>
#include <cstring>

namespace scoria {

template <typename T>
T load(const std::byte* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

}  // namespace scoria
