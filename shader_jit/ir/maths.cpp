// The polynomials are minimax fits over the range that each comment names.
#include "shader_jit/ir/maths.h"

#include <bit>
#include <initializer_list>
#include <iterator>
#include <limits>
#include <numbers>

#include "shader_jit/ir/fold.h"

namespace scoria::ir {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kPi = std::numbers::pi;

// Coefficients are in rising order.
Expr polynomial(Expr x, std::initializer_list<double> coefficients) {
  auto term = std::rbegin(coefficients);
  Expr sum = x.number(*term);
  while (++term != std::rend(coefficients)) sum = fma(sum, x, *term);
  return sum;
}

// The same with a chain of operations half as long, for one more product. The count of coefficients is even.
Expr polynomial_by_pairs(Expr x, std::initializer_list<double> coefficients) {
  const Expr square = x * x;
  const auto pair = [&](const double* low) { return fma(x, low[1], low[0]); };
  const double* low = coefficients.end() - 2;
  Expr sum = pair(low);
  while (low != coefficients.begin()) sum = fma(sum, square, pair(low -= 2));
  return sum;
}

// The angle as a fraction of a turn, in [-1/2, 1/2]. With 1 / (2 pi) in two floats, and the whole turns taken off
// before any rounding, it is within 2^-24 up to an angle of 1e7.
Expr turns(Expr radians) {
  constexpr float kHead = 0.5 / kPi;
  const Expr whole = (radians * kHead).apply(Op::RoundEven);
  const Expr rest = fma(radians, 0.5 / kPi - kHead, fma(radians, kHead, -whole));
  return rest - rest.apply(Op::RoundEven);
}

// sin(2 pi t) for t in [-1/4, 1/4]: absolute error 2e-7. It is exactly 1 at 1/4, and never more.
Expr quarter_sine(Expr t) {
  return t * polynomial(t * t, {6.28318501, -41.3416748, 81.6024857, -76.5816956, 39.7615433});
}

// The bits of an F32, for a formula whose result does not show which NaN it was: canonicalise_nans() passes them by.
Expr bits_unless_nan(Expr x) {
  if (x.type() != Type::F32 || x.builder->is_constant(x.value)) return x.as_integer();
  return x.with(x.builder->emit(Op::Bitcast, Type::I32, {x.value}, 0, kOrdinary));
}

// A negative number counts as zero, which gives `of_zero`.
Expr unsigned_log2(Expr x, double of_zero = -kInfinity) {
  constexpr double kSqrtHalfBits = 0x3f3504f3;
  const Expr bits = bits_unless_nan(x);
  const Expr exponent = shift_right_signed(bits - kSqrtHalfBits, 23);
  const Expr t = (bits - (exponent << 23)).as(Type::F32) - 1;
  // log2(1 + t) for 1 + t in [sqrt(1/2), sqrt(2)]: absolute error 4.9e-8.
  const Expr slope = polynomial_by_pairs(
      t, {1.44269477, -0.721357149, 0.480939441, -0.3600872, 0.286707549, -0.250069314, 0.236889765, -0.145742908});
  const Expr result = fma(slope, t, exponent.convert(Op::SToF, Type::F32));
  return select(x < 0x1p-126, x.number(of_zero), select(x < kInfinity, result, x));
}

// For x in [0, 1]: relative error 3.0e-5.
Expr unit_atan(Expr x) {
  return x * polynomial(x * x, {0.999970149, -0.331702381, 0.18522122, -0.091933962, 0.0238666851});
}

Expr integer_power(Expr x, uint32_t exponent) {
  if (exponent == 1) return x;
  const Expr root = integer_power(x, exponent / 2);
  return exponent % 2 == 0 ? root * root : root * root * x;
}

struct FloatLayout {
  double fraction_bits;
  double bias;
};
FloatLayout layout_of(Type type) { return type == Type::F64 ? FloatLayout{52, 1023} : FloatLayout{23, 127}; }

// For an exponent in the normal range.
Expr power_of_two(Type type, Expr exponent) {
  const FloatLayout layout = layout_of(type);
  return ((exponent + layout.bias).resize(integer_type(bit_width(type))) << layout.fraction_bits).as(type);
}

// One step down, from F64 or F32.
Expr narrow(Expr x, Type to, Rounding rounding) {
  const Expr nearest = x.convert(Op::FConvert, to);
  if (rounding == Rounding::NearestEven) return nearest;
  const Expr back = nearest.convert(Op::FConvert, x.type());
  const Expr bits = nearest.as_integer();
  const Expr toward_zero = select(abs(back) > abs(x), bits - 1, bits);
  if (rounding == Rounding::TowardZero) return toward_zero.as(to);
  const Expr away = select(abs(back) < abs(x), bits + 1, bits);
  return select(rounding == Rounding::Up ? x > 0 : x < 0, away, toward_zero).as(to);
}

}  // namespace

Expr exp2(Expr x) {
  // The bounds come first so that NaN passes. They make the scale exactly 0 and infinity.
  const Expr bounded = min(x.number(128), max(x.number(-127), x));
  const Expr whole = floor(bounded);
  // The sum leaves the biased exponent in the low bits.
  const Expr scale = (bits_unless_nan(whole + (0x1p23 + 127)) << 23).as(Type::F32);
  // 2^f for f in [0, 1]: relative error 8.3e-8.
  return polynomial_by_pairs(bounded - whole, {1, 0.693151312, 0.24016445, 0.0557999143, 0.00901702914, 0.0018671305}) *
         scale;
}

Expr exp(Expr x) { return exp2(x * std::numbers::log2e); }

Expr log2(Expr x) { return select(x < 0, x.number(std::numeric_limits<double>::quiet_NaN()), unsigned_log2(x)); }

Expr log(Expr x) { return log2(x) * std::numbers::ln2; }

Expr pow(Expr x, Expr y) {
  if (y.builder->is_constant(y.value)) {
    const double exponent = float_value(y.type(), y.builder->bits(y.value));
    if (exponent == 0) return x.number(1);
    if (exponent == 0.5) return sqrt(x);
    if (exponent >= 1 && exponent <= 256 && exponent == static_cast<uint32_t>(exponent)) {
      return integer_power(x, static_cast<uint32_t>(exponent));
    }
  }
  // A finite logarithm makes pow(0, 0) 1, as on GPUs.
  return exp2(y * unsigned_log2(x, -0x1p127));
}

Expr sin(Expr x) {
  const Expr t = turns(x);
  return quarter_sine(max(-0.5 - t, min(0.5 - t, t)));
}

Expr cos(Expr x) { return quarter_sine(0.25 - abs(turns(x))); }

Expr tan(Expr x) { return sin(x) / cos(x); }
Expr asin(Expr x) { return atan2(x, sqrt(fma(-x, x, 1))); }
Expr acos(Expr x) { return atan2(sqrt(fma(-x, x, 1)), x); }

Expr atan(Expr x) {
  const Expr angle = unit_atan(min(1 / abs(x), abs(x)));
  return copy_sign(select(abs(x) > 1, kPi / 2 - angle, angle), x);
}

Expr atan2(Expr y, Expr x) {
  const Expr steep = abs(y) > abs(x);
  const Expr ratio = select(steep, abs(x), abs(y)) / select(steep, abs(y), abs(x));
  // Two zeros or two infinities have no ratio.
  const Expr octant = unit_atan(select(equal(abs(x), abs(y)), select(equal(x, 0), x.number(0), 1), ratio));
  const Expr quadrant = select(steep, kPi / 2 - octant, octant);
  return copy_sign(select(x < 0, kPi - quadrant, quadrant), y);
}

Expr sinh(Expr x) { return (exp(x) - exp(-x)) * 0.5; }
Expr cosh(Expr x) { return (exp(x) + exp(-x)) * 0.5; }

Expr tanh(Expr x) {
  const Expr e = exp2(abs(x) * (-2 * std::numbers::log2e));
  return copy_sign((1 - e) / (e + 1), x);
}

Expr asinh(Expr x) { return copy_sign(log(abs(x) + sqrt(fma(x, x, 1))), x); }
Expr acosh(Expr x) { return log(x + sqrt(fma(x, x, -1))); }
Expr atanh(Expr x) { return log2((x + 1) / (1 - x)) * (0.5 * std::numbers::ln2); }

Expr copy_sign(Expr magnitude, Expr sign) {
  return (abs(magnitude).as_integer() | (sign.as_integer() & sign.number(-0.0).as_integer())).as(sign.type());
}

Expr ldexp(Expr x, Expr exponent) {
  // Three normal factors cover every exponent that matters. The large ones come last, so that only the last product
  // can be a denormal that is not rounded to zero.
  const double limit = layout_of(x.type()).bias - 1;
  const Expr last = clamp(exponent, -limit, limit);
  const Expr middle = clamp(exponent - last, -limit, limit);
  const Expr first = clamp(exponent - last - middle, -limit, limit);
  return x * power_of_two(x.type(), first) * power_of_two(x.type(), middle) * power_of_two(x.type(), last);
}

std::pair<Expr, Expr> frexp(Expr x) {
  const FloatLayout layout = layout_of(x.type());
  const Expr denormal = abs(x) < (x.type() == Type::F64 ? 0x1p-1022 : 0x1p-126);
  const Expr bits = select(denormal, x * 0x1p64, x).as_integer();
  const Expr exponent_field = x.number(kInfinity).as_integer();
  const Expr fraction = ((bits & ~exponent_field) | x.number(0.5).as_integer()).as(x.type());
  const Expr exponent = ((bits & exponent_field) >> layout.fraction_bits).resize(Type::I32) - (layout.bias - 1);
  const Expr ordinary = (abs(x) > 0) & (abs(x) < kInfinity);
  return {select(ordinary, fraction, x), select(ordinary, select(denormal, exponent - 64, exponent), 0)};
}

Expr convert_float(Expr x, Type to, Rounding rounding) {
  if (to >= x.type()) return (x.type() == Type::F16 ? x.convert(Op::FConvert, Type::F32) : x).convert(Op::FConvert, to);
  if (x.type() == Type::F64 && to == Type::F16) {
    // Rounding to odd first keeps the second rounding right.
    const Expr single = narrow(x, Type::F32, Rounding::TowardZero);
    const Expr inexact = abs(single).convert(Op::FConvert, Type::F64) < abs(x);
    x = select(inexact, single.as_integer() | 1, single.as_integer()).as(Type::F32);
  }
  return narrow(x, to, rounding);
}

}  // namespace scoria::ir
