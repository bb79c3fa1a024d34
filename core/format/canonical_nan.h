// The one NaN that arithmetic is seen to give. Which of two NaNs a sum keeps depends on the C++ compiler.
#pragma once

#include <limits>

#include "core/cpu/hints.h"

namespace scoria {

template <typename Float>
Float with_canonical_nan(Float value) {
  // To a compiler one computed NaN is as good as another: if it sees a square root behind the value, it drops the test.
  SCORIA_OPAQUE_VECTOR(value);
  return __builtin_isnan(value) ? std::numeric_limits<Float>::quiet_NaN() : value;
}

}  // namespace scoria
