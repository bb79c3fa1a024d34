// Correctly rounded arithmetic for a C library that lacks it. All of it rounds to nearest.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

namespace scoria {

// From 2^(digits - 1) on, the step between neighbours is 1.
template <typename Float>
Float nearest_whole(Float x) {
  constexpr Float kLarge = uint64_t{1} << (std::numeric_limits<Float>::digits - 1);
  return std::abs(x) < kLarge ? std::copysign(std::abs(x) + kLarge - kLarge, x) : x + 0;
}

namespace exact {

__extension__ using Wide = unsigned __int128;

// magnitude * 2^exponent
struct Number {
  bool is_negative;
  Wide magnitude;
  int exponent;

  // With its highest bit at 125, which leaves room for a carry. It must not be 0.
  Number normalised() const {
    const auto high = static_cast<uint64_t>(magnitude >> 64);
    const int top = high != 0 ? 127 - std::countl_zero(high) : 63 - std::countl_zero(static_cast<uint64_t>(magnitude));
    return top <= 125 ? Number{is_negative, magnitude << (125 - top), exponent - (125 - top)}
                      : Number{is_negative, shifted(top - 125), exponent + (top - 125)};
  }

  // The lowest bit tells whether any was lost.
  Wide shifted(int count) const {
    if (count >= 128) return 1;
    return magnitude >> count | static_cast<Wide>((magnitude & ((Wide{1} << count) - 1)) != 0);
  }
};

inline Number split(double x) {
  const auto bits = std::bit_cast<uint64_t>(x);
  const int biased = static_cast<int>(bits >> 52 & 0x7ff);
  const uint64_t leading = biased != 0 ? uint64_t{1} << 52 : 0;
  return {bits >> 63 != 0, leading | (bits & ((uint64_t{1} << 52) - 1)), std::max(biased, 1) - 1075};
}

template <typename Float>
Float rounded(const Number& number) {
  using Limits = std::numeric_limits<Float>;
  const Number normal = number.normalised();
  const int last = std::max(normal.exponent + 126, Limits::min_exponent) - Limits::digits;
  // Two bits more: the half, and whether anything follows it.
  const auto kept = static_cast<uint64_t>(normal.shifted(last - normal.exponent - 2));
  const uint64_t whole = (kept + 1 + (kept >> 2 & 1)) >> 2;
  const auto result = static_cast<Float>(std::ldexp(static_cast<double>(whole), last));
  return number.is_negative ? -result : result;
}

}  // namespace exact

template <typename Float>
Float exact_fma(Float a, Float b, Float c) {
  if (!std::isfinite(a) || !std::isfinite(b) || a == 0 || b == 0) return a * b + c;
  if (!std::isfinite(c)) return c + c;
  if (c == 0) return a * b;
  const exact::Number left = exact::split(a);
  const exact::Number right = exact::split(b);
  exact::Number large = exact::Number{left.is_negative != right.is_negative, left.magnitude * right.magnitude,
                                      left.exponent + right.exponent}
                            .normalised();
  exact::Number small = exact::split(c).normalised();
  if (std::pair(large.exponent, large.magnitude) < std::pair(small.exponent, small.magnitude)) std::swap(large, small);
  const exact::Wide aligned = small.shifted(large.exponent - small.exponent);
  large.magnitude = large.is_negative == small.is_negative ? large.magnitude + aligned : large.magnitude - aligned;
  return large.magnitude == 0 ? 0 : exact::rounded<Float>(large);
}

}  // namespace scoria
