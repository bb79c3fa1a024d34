// The one NaN that arithmetic is seen to give. Which NaN the CPU gives depends on the instructions that LLVM chose.
#pragma once

#include <limits>

#include "shader_jit/codegen/value.h"

namespace scoria::jit {

// Of an F32 or F64.
inline Val with_canonical_nan(Val a) {
  return select(is_nan(a), constant(a.type(), std::numeric_limits<double>::quiet_NaN()), a);
}

}  // namespace scoria::jit
