// Points and boxes for the builder, in vectors of four floats. The fourth lane is free for other use.
#pragma once

#include <cstdint>
#include <limits>

#include "ray_tracing/structure.h"

namespace scoria::rays {

using Float4 [[gnu::vector_size(16)]] = float;
using Int4 [[gnu::vector_size(16)]] = int32_t;

inline Float4 splat(float value) { return Float4{value, value, value, value}; }
// Both give `b` where either is NaN.
inline Float4 lesser(Float4 a, Float4 b) { return a < b ? a : b; }
inline Float4 greater(Float4 a, Float4 b) { return a > b ? a : b; }
inline Float4 magnitude(Float4 a) { return greater(a, -a); }
inline Float4 clamped(Float4 a, float limit) { return lesser(greater(a, splat(-limit)), splat(limit)); }
inline bool in_all_axes(Int4 holds) { return (holds[0] & holds[1] & holds[2]) != 0; }
inline bool is_finite(Float4 a) { return in_all_axes(magnitude(a) <= splat(std::numeric_limits<float>::max())); }

struct Box {
  Float4 low = splat(kEmptyLow);
  Float4 high = splat(-kEmptyLow);

  void add(const Box& other) {
    low = lesser(low, other.low);
    high = greater(high, other.high);
  }
  void add(Float4 point) { add({point, point}); }

  bool is_empty() const { return !in_all_axes(low <= high); }
  float half_area() const {
    const Float4 size = high - low;
    return size[0] * (size[1] + size[2]) + size[1] * size[2];
  }
};

}  // namespace scoria::rays
