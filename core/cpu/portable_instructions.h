// What the instructions of vector_instructions.h compute, in plain C++. A port starts from these, and a test compares
// the two.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <limits>

namespace scoria::portable {

// The lanes of 128 bits.
template <typename T>
using Lanes = std::array<T, 16 / sizeof(T)>;

template <typename To>
To saturated(int64_t value) {
  return static_cast<To>(std::clamp<int64_t>(value, std::numeric_limits<To>::min(), std::numeric_limits<To>::max()));
}

// The lanes of `a` and then those of `b`, at half their width.
template <typename To, typename From>
Lanes<To> pack_saturate(const Lanes<From>& a, const Lanes<From>& b) {
  Lanes<To> result{};
  for (size_t i = 0; i < a.size(); ++i) {
    result[i] = saturated<To>(a[i]);
    result[a.size() + i] = saturated<To>(b[i]);
  }
  return result;
}

// The sums of the products of neighbouring lanes. This form saturates.
inline Lanes<int16_t> multiply_add_pairs(const Lanes<uint8_t>& a, const Lanes<int8_t>& b) {
  Lanes<int16_t> sums{};
  for (size_t i = 0; i < sums.size(); ++i)
    sums[i] = saturated<int16_t>(a[2 * i] * b[2 * i] + a[2 * i + 1] * b[2 * i + 1]);
  return sums;
}

// This one wraps.
inline Lanes<int32_t> multiply_add_pairs(const Lanes<int16_t>& a, const Lanes<int16_t>& b) {
  Lanes<int32_t> sums{};
  for (size_t i = 0; i < sums.size(); ++i) {
    sums[i] = static_cast<int32_t>(int64_t{a[2 * i]} * b[2 * i] + int64_t{a[2 * i + 1]} * b[2 * i + 1]);
  }
  return sums;
}

// Bit i is the lowest bit of lane i.
inline uint16_t lowest_bits(const Lanes<uint8_t>& lanes) {
  uint16_t bits = 0;
  for (size_t i = 0; i < lanes.size(); ++i) bits |= (lanes[i] & 1) << i;
  return bits;
}

// Not through _Float16, whose helpers in MinGW's runtime are called in another way than Clang expects. A NaN comes out
// of both quiet.
inline float widen_half(uint16_t half) {
  const uint32_t sign = (half & 0x8000U) << 16;
  const uint32_t rest = (half & 0x7fffU) << 13;
  if (rest < 0x7c00U << 13) return std::bit_cast<float>(sign | rest) * 0x1p112F;
  return std::bit_cast<float>(sign | 0x7f800000U | rest | (rest > 0x7c00U << 13 ? 0x400000U : 0));
}

// To nearest even.
inline uint16_t narrow_to_half(float value) {
  const uint32_t sign = std::bit_cast<uint32_t>(value) >> 16 & 0x8000U;
  const uint32_t rest = std::bit_cast<uint32_t>(value) & 0x7fffffffU;
  if (rest > 0x7f800000U) return static_cast<uint16_t>(sign | 0x7e00U | (rest >> 13 & 0x3ffU));
  // Below the normal halves, the step is that of the floats from 0.5 on.
  if (rest < 113U << 23)
    return static_cast<uint16_t>(sign | (std::bit_cast<uint32_t>(std::bit_cast<float>(rest) + 0.5F) & 0x7ffU));
  return static_cast<uint16_t>(sign | std::min((rest - (112U << 23) + 0xfffU + (rest >> 13 & 1)) >> 13, 0x7c00U));
}

}  // namespace scoria::portable
