#include "shader_jit/spirv/float_controls.h"

#include <limits>

#include "shader_jit/ir/maths.h"

namespace scoria::spirv {
namespace {

using ir::Expr;
using ir::Op;
using ir::Type;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// From infinity, the step gives the largest finite number.
Expr step_toward_zero_if(Expr condition, Expr x) { return select(condition, (x.as_integer() - 1).as(x.type()), x); }

// `error` is the exact result less `rounded`, in any scale.
Expr undo_rounding(Expr a, Expr b, Expr rounded, Expr error) {
  const Expr overflowed = equal(abs(rounded), kInfinity) & (abs(a) < kInfinity) & (abs(b) < kInfinity);
  const Expr too_far = ((rounded > 0) & (error < 0)) | ((rounded < 0) & (error > 0));
  return step_toward_zero_if(overflowed | too_far, rounded);
}

Expr add_toward_zero(Expr a, Expr b) {
  const Expr sum = a + b;
  const Expr ordered = abs(a) >= abs(b);
  // With the larger term first, both differences are exact.
  const Expr taken = sum - select(ordered, a, b);
  return undo_rounding(a, b, sum, select(ordered, b, a) - taken);
}

Expr multiply_toward_zero(Expr a, Expr b) {
  const Expr product = a * b;
  // The error of a tiny product would underflow, so it is found for a scaled one.
  const bool is_double = a.type() == Type::F64;
  const Expr is_tiny = abs(product) < (is_double ? 0x1p-900 : 0x1p-90);
  const Expr scale = select(is_tiny, a.number(is_double ? 0x1p200 : 0x1p64), 1);
  const Expr ordered = abs(a) >= abs(b);
  const Expr smaller = select(ordered, b, a) * scale;
  const Expr larger = select(ordered, a, b);
  return undo_rounding(a, b, product, fma(smaller, larger, -(product * scale)));
}

}  // namespace

Expr flush_denormal(Expr x) {
  const Expr bits = x.as_integer();
  const Expr is_tiny = equal(bits & x.number(kInfinity).as_integer(), 0);
  return select(is_tiny, bits & x.number(-0.0).as_integer(), bits).as(x.type());
}

Expr apply_toward_zero(Op op, Expr a, Expr b) {
  if (a.type() == Type::F16) {
    const Expr wide = convert_float(a, Type::F32);
    return convert_float(apply_toward_zero(op, wide, convert_float(b, Type::F32)), Type::F16, ir::Rounding::TowardZero);
  }
  return op == Op::FMul ? multiply_toward_zero(a, b) : add_toward_zero(a, op == Op::FSub ? -b : b);
}

Expr ldexp_toward_zero(Expr x, Expr exponent) {
  constexpr double kBeyondAnyRange = 4096;
  const Expr bounded = clamp(exponent, -kBeyondAnyRange, kBeyondAnyRange);
  const Expr nearest = ldexp(x, bounded);
  return step_toward_zero_if(abs(ldexp(nearest, -bounded)) > abs(x), nearest);
}

Expr truncate_to_precision(Expr integer, bool is_signed, Type to) {
  const double precision = to == Type::F64 ? 53 : to == Type::F32 ? 24 : 11;
  const Expr magnitude = is_signed ? integer.apply(Op::SAbs) : integer;
  const Expr dropped = max((ir::bit_width(integer.type()) - precision) - magnitude.apply(Op::LeadingZeros), 0);
  const Expr kept = magnitude >> dropped << dropped;
  return is_signed ? select(integer < 0, -kept, kept) : kept;
}

}  // namespace scoria::spirv
