// Whether two drivers drew the same picture, allowing for what the specification leaves to them.
#pragma once

#include "examples/kit/transfer.h"

namespace bench {

// In 8-bit levels, over red, green and blue.
struct Difference {
  // The mean absolute difference. It shows a shift of colour over the whole image.
  double mean = 0;
  // The share of pixels, in percent, with a channel more than kOutlierLevels off. It shows wrong edges and noise.
  double outliers_percent = 0;
  // The largest difference between the mean colours of a block of kBlockSize squared. It shows a small hole.
  double worst_block = 0;
};

constexpr int kOutlierLevels = 16;
constexpr uint32_t kBlockSize = 16;
constexpr Difference kDefaultTolerance{.mean = 1, .outliers_percent = 0.5, .worst_block = 12};

// Throws std::invalid_argument if the sizes differ.
Difference difference(const kit::Pixels<kit::Rgba8>& a, const kit::Pixels<kit::Rgba8>& b);

inline bool within(const Difference& found, const Difference& tolerance) {
  return found.mean <= tolerance.mean && found.outliers_percent <= tolerance.outliers_percent &&
         found.worst_block <= tolerance.worst_block;
}

}  // namespace bench
