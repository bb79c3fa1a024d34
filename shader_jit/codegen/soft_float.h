// Exact stand-ins for fused multiply-adds and half conversions, on a CPU that lacks them.
// Private to shader_jit/codegen.
#pragma once

#include "shader_jit/codegen/value.h"

namespace scoria::jit {

Val soft_fma(Val a, Val b, Val c);  // of one type, F32 or F64
Val soft_half_to_float(Val half);
Val soft_float_to_half(Val single);

}  // namespace scoria::jit
