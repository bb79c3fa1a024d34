// What the workers find out about one draw. Each keeps its own, and they are added up.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <limits>

#include "capture/events.h"

namespace scoria::capture {

template <typename T>
struct Extremes {
  T least = std::numeric_limits<T>::max();
  T greatest = std::numeric_limits<T>::lowest();

  bool empty() const { return least > greatest; }
  void add(T value) { add({value, value}); }
  void add(const Extremes& other) {
    least = std::min(least, other.least);
    greatest = std::max(greatest, other.greatest);
  }
};

struct FacingSum {
  double area = 0;
  double inverse_w = 0;  // times area

  void add(const FacingSum& other) {
    area += other.area;
    inverse_w += other.inverse_w;
  }
  Facing mean() const { return {static_cast<float>(area), static_cast<float>(area > 0 ? inverse_w / area : 0)}; }
};

struct Tally {
  Counts counts;
  FacingSum kept, culled;
  Extremes<float> failed_depth, stored_depth, stored_stencil;
  Extremes<uint32_t> x, y;
  uint32_t outputs = 0;
  uint64_t digest = 0;              // a sum, so in any order
  uint64_t first_nan = UINT64_MAX;  // layer, y and x, 16 bits each
  std::chrono::nanoseconds time{};

  void add(const Tally& other) {
    for (const CountField& field : kCountFields) counts.*field.member += other.counts.*field.member;
    kept.add(other.kept);
    culled.add(other.culled);
    failed_depth.add(other.failed_depth);
    stored_depth.add(other.stored_depth);
    stored_stencil.add(other.stored_stencil);
    x.add(other.x);
    y.add(other.y);
    outputs |= other.outputs;
    digest += other.digest;
    first_nan = std::min(first_nan, other.first_nan);
    time += other.time;
  }
};

template <typename Work>
std::chrono::nanoseconds time_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::steady_clock::now() - start;
}

}  // namespace scoria::capture
