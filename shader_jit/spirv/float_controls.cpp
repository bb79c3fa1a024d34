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

// The rounded sum, and what rounding took from it.
std::pair<Expr, Expr> exact_sum(Expr a, Expr b) {
  const Expr sum = a + b;
  const Expr from_b = sum - a;
  return {sum, (a - (sum - from_b)) + (b - from_b)};
}

// The terms are brought near 1, where the error of the fused result can be found exactly (Boldo and Muller, 2011). One
// that is far below the other keeps only its sign's effect.
Expr double_fma_toward_zero(Expr a, Expr b, Expr c) {
  constexpr double kNegligible = -200;
  const auto [x, x_exponent] = frexp(a);
  const auto [y_alone, y_exponent] = frexp(b);
  const auto [z_alone, z_exponent] = frexp(c);
  const Expr product_exponent = x_exponent + y_exponent;
  const Expr exponent = select(equal(c, 0), product_exponent, max(product_exponent, z_exponent));
  const Expr y = ldexp(y_alone, max(product_exponent - exponent, kNegligible));
  const Expr z = ldexp(z_alone, max(z_exponent - exponent, kNegligible));

  const Expr nearest = fma(x, y, z);
  const Expr product = x * y;
  const auto [low, lowest] = exact_sum(z, fma(x, y, -product));
  const auto [high, middle] = exact_sum(product, low);
  const Expr scaled = undo_rounding(x, y, nearest, ((high - nearest) + middle) + lowest);
  const Expr is_ordinary =
      not_equal(a, 0) & not_equal(b, 0) & (abs(a) < kInfinity) & (abs(b) < kInfinity) & (abs(c) < kInfinity);
  return select(is_ordinary, ldexp_toward_zero(scaled, exponent), fma(a, b, c));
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

// A double holds the product of two narrower floats exactly.
Expr fused_multiply_add(Expr a, Expr b, Expr c, bool toward_zero) {
  const Type type = a.type();
  if (type != Type::F16 && !toward_zero) return fma(a, b, c);
  if (type == Type::F64) return double_fma_toward_zero(a, b, c);
  const Expr product = convert_float(a, Type::F64) * convert_float(b, Type::F64);
  const Expr term = convert_float(c, Type::F64);
  if (!toward_zero) return convert_float(product + term, type);
  return convert_float(add_toward_zero(product, term), type, ir::Rounding::TowardZero);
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
