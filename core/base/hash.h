// 128-bit content hashes (XXH3), the same in every process and on every machine.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>

namespace scoria {

struct Hash128 {
  uint64_t low = 0;
  uint64_t high = 0;

  friend auto operator<=>(const Hash128&, const Hash128&) = default;

  std::string hex() const;  // 32 digits
};

Hash128 hash_bytes(const void* data, size_t size);

// Hashes pieces in order. The borders between pieces count: ("ab", "c") differs from ("a", "bc").
class Hasher {
 public:
  Hasher& add_bytes(const void* data, size_t size);
  Hasher& add_string(std::string_view text) { return add_bytes(text.data(), text.size()); }

  // Every byte of `value` counts, so its padding must be zeroed.
  template <typename T>
    requires std::is_trivially_copyable_v<T>
  Hasher& add(const T& value) {
    return add_bytes(&value, sizeof value);
  }

  // The elements of a vector, span or array.
  template <typename Range>
  Hasher& add_range(const Range& range) {
    return add_bytes(range.data(), range.size() * sizeof *range.data());
  }

  Hash128 finish() const { return state_; }

 private:
  Hash128 state_;
};

}  // namespace scoria

template <>
struct std::hash<scoria::Hash128> {
  size_t operator()(const scoria::Hash128& hash) const noexcept { return hash.low; }
};
