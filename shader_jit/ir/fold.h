// The value of each arithmetic operation, as ir.h defines it. Values are bit patterns, zero-extended.
#pragma once

#include <cstdint>

#include "shader_jit/ir/ir.h"

namespace scoria::ir {

// `operand` is the type of `a`. The thread must be in the default floating-point mode.
uint64_t fold(Op op, Type result, Type operand, uint64_t a, uint64_t b = 0, uint64_t c = 0);

// `value`, rounded to a float type.
uint64_t float_bits(Type type, double value);
double float_value(Type type, uint64_t bits);
int64_t signed_value(Type type, uint64_t bits);

}  // namespace scoria::ir
