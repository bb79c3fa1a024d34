// Functions that the IR has no instruction for, expanded without branches. The transcendental ones take F32 and meet
// Vulkan's precision bounds.
#pragma once

#include <utility>

#include "shader_jit/ir/expression.h"

namespace scoria::ir {

Expr exp2(Expr x);
Expr exp(Expr x);
// A denormal argument counts as zero.
Expr log2(Expr x);
Expr log(Expr x);
// A negative x counts as zero, unless y is a small constant integer. pow(0, 0) is 1.
Expr pow(Expr x, Expr y);
Expr sin(Expr x);
Expr cos(Expr x);
Expr tan(Expr x);
Expr asin(Expr x);
Expr acos(Expr x);
Expr atan(Expr x);
Expr atan2(Expr y, Expr x);
Expr sinh(Expr x);
Expr cosh(Expr x);
Expr tanh(Expr x);
Expr asinh(Expr x);
Expr acosh(Expr x);
Expr atanh(Expr x);

// These take F32 or F64. Exponents are I32.
Expr copy_sign(Expr magnitude, Expr sign);
Expr ldexp(Expr x, Expr exponent);
std::pair<Expr, Expr> frexp(Expr x);

enum class Rounding : uint8_t { NearestEven, TowardZero, Up, Down };
// Between any two float types, rounding once.
Expr convert_float(Expr x, Type to, Rounding rounding = Rounding::NearestEven);

}  // namespace scoria::ir
