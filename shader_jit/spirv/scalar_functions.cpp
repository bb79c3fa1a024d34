#include "shader_jit/spirv/scalar_functions.h"

#include <spirv/unified1/GLSL.std.450.h>

#include <algorithm>
#include <limits>
#include <numbers>
#include <utility>

#include "shader_jit/ir/fold.h"

namespace scoria::spirv {
namespace {

using ir::Expr;
using ir::Op;
using ir::Type;
using X = const ScalarOperands&;

template <Op kOp>
Expr direct(X x) {
  return x.a.apply(kOp, x.b);
}
template <Op kOp>
Expr swapped(X x) {
  return x.b.apply(kOp, x.a);
}
template <ScalarFunction kFunction>
Expr negated(X x) {
  return ~kFunction(x);
}
template <Op kOp>
Expr fusable(X x) {
  return flagged(kOp, x.a, x.b, x.flags);
}
template <Op kOp>
Expr shift(X x) {
  return x.a.apply(kOp, x.b.resize(x.a.type()));
}
template <Expr (*kFunction)(Expr)>
Expr unary(X x) {
  return kFunction(x.a);
}

double width_of(Expr x) { return ir::bit_width(x.type()); }

template <bool kSigned>
Expr integer_to_float(X x) {
  Expr word = x.a.resize(std::max(x.a.type(), Type::I32), kSigned);
  if (x.rounding == ir::Rounding::TowardZero) word = truncate_to_precision(word, kSigned, x.result);
  return convert_float(word.convert(kSigned ? Op::SToF : Op::UToF, std::max(x.result, Type::F32)), x.result,
                       x.rounding);
}

template <Op kOp>
Expr float_to_integer(X x) {
  return widen(x.a).convert(kOp, std::max(x.result, Type::I32)).resize(x.result);
}

template <Op kRound>
Expr float_remainder(X x) {
  const Expr a = widen(x.a);
  const Expr b = widen(x.b);
  const Expr quotient = (a / b).apply(kRound);
  // The product with a power of two is exact, so fusing it changes nothing.
  const bool exact =
      b.builder->is_constant(b.value) && b.type() == Type::F32 && (b.builder->bits(b.value) & 0x7fffff) == 0;
  return convert_float(exact ? fma(quotient, -b, a) : a - b * quotient, x.result);
}

Expr signed_modulo(X x) {
  const ir::Builder& builder = *x.b.builder;
  const int64_t divisor = builder.is_constant(x.b.value) ? ir::signed_value(x.b.type(), builder.bits(x.b.value)) : 0;
  if (divisor > 0 && std::has_single_bit(static_cast<uint64_t>(divisor))) return x.a % x.b;
  const Expr remainder = x.a.apply(Op::SRem, x.b);
  if (divisor > 0) return select(remainder < 0, remainder + x.b, remainder);
  return select(not_equal(remainder, 0) & ((remainder ^ x.b) < 0), remainder + x.b, remainder);
}

Expr quantize_to_half(X x) {
  const Expr rounded = convert_float(convert_float(x.a, Type::F16), Type::F32);
  return select(abs(rounded) < 0x1p-14, copy_sign(rounded.number(0), rounded), rounded);
}

Expr low_bits(Expr count) { return select(count < width_of(count), (count.number(1) << count) - 1, -1); }

Expr insert_field(X x) {
  const Expr offset = x.c.resize(x.result);
  const Expr mask = low_bits(x.d.resize(x.result)) << offset;
  return (x.a & ~mask) | ((x.b << offset) & mask);
}

Expr extract_signed_field(X x) {
  const Expr count = x.c.resize(x.result);
  const Expr unused = width_of(x.a) - count;
  return select(not_equal(count, 0), shift_right_signed(x.a << (unused - x.b.resize(x.result)), unused), 0);
}

Expr ordered_not_equal(X x) { return (x.a < x.b) | (x.b < x.a); }
Expr highest_bit(Expr a, Type result) { return (width_of(a) - 1 - a.apply(Op::LeadingZeros)).resize(result, true); }

// A constant goes second, where it is also the answer to a NaN.
void put_constant_second(Expr& a, Expr& b) {
  if (a.builder->is_constant(a.value) && !b.builder->is_constant(b.value)) std::swap(a, b);
}

template <Op kOp>
Expr extreme(Expr a, Expr b, uint8_t flags) {
  put_constant_second(a, b);
  const Expr chosen = a.apply(kOp, b);
  if ((flags & ir::kOrdinary) != 0) return chosen;
  const Expr ordered_zero = a.as_integer().apply(kOp == Op::FMin ? Op::Or : Op::And, b.as_integer()).as(a.type());
  return select(equal(a, b), ordered_zero, chosen);
}

// Prefers the operand that is not NaN.
template <Op kOp>
Expr extreme_number(Expr a, Expr b, uint8_t flags) {
  put_constant_second(a, b);
  return select(is_nan(b), a, extreme<kOp>(a, b, flags));
}

Expr float_clamp(X x) {
  if ((x.flags & ir::kOrdinary) != 0) return clamp(x.a, x.b, x.c);
  return extreme<Op::FMin>(extreme<Op::FMax>(x.a, x.b, 0), x.c, 0);
}

Expr power(X x) { return (x.flags & ir::kOrdinary) != 0 ? pow(x.a, x.b) : exp2(x.b * log2(x.a)); }

// Exact at both ends.
Expr mix(X x) {
  if (x.flags != (ir::kFusable | ir::kOrdinary)) return x.a * (1 - x.c) + x.b * x.c;
  return fma(x.b, x.c, fma(-x.c, x.a, x.a));
}

Expr smooth_step(X x) {
  const Expr range = x.b - x.a;
  const bool constant = range.builder->is_constant(range.value);
  const Expr t = clamp(constant ? (x.c - x.a) * (1 / range) : (x.c - x.a) / range, 0, 1);
  return t * t * fma(t, -2, 3);
}

template <Op kOp>
Expr extreme_of_three(X x) {
  return x.a.apply(kOp, x.b).apply(kOp, x.c);
}

template <Op kMin, Op kMax>
Expr median(X x) {
  const Expr low = x.a.apply(kMin, x.b);
  return low.apply(kMax, x.a.apply(kMax, x.b).apply(kMin, x.c));
}

// The constant has the precision of the result, also where the operand was widened.
Expr times_constant(const ScalarOperands& x, double constant) {
  const Expr factor = x.a.number(constant);
  return x.a * (x.result == ir::Type::F16 ? widen(convert_float(factor, x.result)) : factor);
}

}  // namespace

Expr add_saturating(Expr a, Expr b, bool is_signed) {
  const Expr sum = a + b;
  if (!is_signed) return select(sum.apply(ir::Op::ULess, a), sum.number(-1), sum);
  const Expr limit = shift_right_signed(a, ir::bit_width(a.type()) - 1) ^ a.pattern(ir::type_mask(a.type()) >> 1);
  return select(((a ^ sum) & (b ^ sum)) < 0, limit, sum);
}

Expr smaller_number(Expr a, Expr b) { return extreme_number<Op::FMin>(a, b, 0); }
Expr larger_number(Expr a, Expr b) { return extreme_number<Op::FMax>(a, b, 0); }

ScalarFunction trinary_function(uint32_t number) {
  constexpr ScalarFunction kFromOne[] = {
      extreme_of_three<Op::FMin>, extreme_of_three<Op::UMin>, extreme_of_three<Op::SMin>,
      extreme_of_three<Op::FMax>, extreme_of_three<Op::UMax>, extreme_of_three<Op::SMax>,
      median<Op::FMin, Op::FMax>, median<Op::UMin, Op::UMax>, median<Op::SMin, Op::SMax>};
  return number - 1 < std::size(kFromOne) ? kFromOne[number - 1] : nullptr;
}

ScalarFunction core_function(spv::Op opcode) {
  using enum spv::Op;
  switch (opcode) {
    case OpConvertFToU:
      return float_to_integer<Op::FToU>;
    case OpConvertFToS:
      return float_to_integer<Op::FToS>;
    case OpConvertSToF:
      return integer_to_float<true>;
    case OpConvertUToF:
      return integer_to_float<false>;
    case OpUConvert:
    case OpConvertPtrToU:
    case OpConvertUToPtr:
      return [](X x) { return x.a.resize(x.result); };
    case OpSConvert:
      return [](X x) { return x.a.resize(x.result, true); };
    case OpFConvert:
      return [](X x) { return convert_float(x.a, x.result, x.rounding); };
    case OpQuantizeToF16:
      return quantize_to_half;

    case OpSNegate:
    case OpFNegate:
      return [](X x) { return -x.a; };
    case OpIAdd:
      return direct<Op::Add>;
    case OpISub:
      return direct<Op::Sub>;
    case OpIMul:
      return direct<Op::Mul>;
    case OpUDiv:
      return direct<Op::UDiv>;
    case OpSDiv:
      return direct<Op::SDiv>;
    case OpUMod:
      return direct<Op::URem>;
    case OpSRem:
      return direct<Op::SRem>;
    case OpSMod:
      return signed_modulo;
    case OpFmaKHR:
      return [](X x) { return fused_multiply_add(x.a, x.b, x.c, (x.flags & kTowardZero) != 0); };
    case OpFAdd:
      return fusable<Op::FAdd>;
    case OpFSub:
      return fusable<Op::FSub>;
    case OpFMul:
    case OpVectorTimesScalar:
      return fusable<Op::FMul>;
    case OpMatrixTimesScalar:  // A cooperative matrix may hold integers.
      return [](X x) { return ir::is_float(x.result) ? fusable<Op::FMul>(x) : x.a * x.b; };
    case OpFDiv:
      return direct<Op::FDiv>;
    case OpFRem:
      return float_remainder<Op::FTrunc>;
    case OpFMod:
      return float_remainder<Op::Floor>;

    case OpShiftRightLogical:
      return shift<Op::LShr>;
    case OpShiftRightArithmetic:
      return shift<Op::AShr>;
    case OpShiftLeftLogical:
      return shift<Op::Shl>;
    case OpBitwiseOr:
    case OpLogicalOr:
      return direct<Op::Or>;
    case OpBitwiseXor:
    case OpLogicalNotEqual:
      return direct<Op::Xor>;
    case OpBitwiseAnd:
    case OpLogicalAnd:
      return direct<Op::And>;
    case OpNot:
    case OpLogicalNot:
      return direct<Op::Not>;
    case OpLogicalEqual:
      return negated<direct<Op::Xor>>;
    case OpBitFieldInsert:
      return insert_field;
    case OpBitFieldSExtract:
      return extract_signed_field;
    case OpBitFieldUExtract:
      return [](X x) { return (x.a >> x.b.resize(x.result)) & low_bits(x.c.resize(x.result)); };
    case OpBitReverse:
      return direct<Op::BitReverse>;
    case OpBitCount:
      return [](X x) { return x.a.apply(Op::BitCount).resize(x.result); };

    case OpIsNan:
      return unary<ir::is_nan>;
    case OpIsInf:
      return [](X x) { return equal(abs(x.a), std::numeric_limits<double>::infinity()); };
    case OpIEqual:
      return direct<Op::Equal>;
    case OpINotEqual:
      return direct<Op::NotEqual>;
    case OpULessThan:
      return direct<Op::ULess>;
    case OpSLessThan:
      return direct<Op::SLess>;
    case OpULessThanEqual:
      return direct<Op::ULessEqual>;
    case OpSLessThanEqual:
      return direct<Op::SLessEqual>;
    case OpUGreaterThan:
      return swapped<Op::ULess>;
    case OpSGreaterThan:
      return swapped<Op::SLess>;
    case OpUGreaterThanEqual:
      return swapped<Op::ULessEqual>;
    case OpSGreaterThanEqual:
      return swapped<Op::SLessEqual>;
    case OpFOrdEqual:
      return direct<Op::FEqual>;
    case OpFUnordNotEqual:
      return direct<Op::FNotEqual>;
    case OpFOrdNotEqual:
      return ordered_not_equal;
    case OpFUnordEqual:
      return negated<ordered_not_equal>;
    case OpFOrdLessThan:
      return direct<Op::FLess>;
    case OpFOrdLessThanEqual:
      return direct<Op::FLessEqual>;
    case OpFOrdGreaterThan:
      return swapped<Op::FLess>;
    case OpFOrdGreaterThanEqual:
      return swapped<Op::FLessEqual>;
    case OpFUnordLessThan:
      return negated<swapped<Op::FLessEqual>>;
    case OpFUnordLessThanEqual:
      return negated<swapped<Op::FLess>>;
    case OpFUnordGreaterThan:
      return negated<direct<Op::FLessEqual>>;
    case OpFUnordGreaterThanEqual:
      return negated<direct<Op::FLess>>;
    default:
      return nullptr;
  }
}

ScalarFunction glsl_function(uint32_t number) {
  switch (number) {
    case GLSLstd450Round:
    case GLSLstd450RoundEven:
      return direct<Op::RoundEven>;
    case GLSLstd450Trunc:
      return direct<Op::FTrunc>;
    case GLSLstd450FAbs:
      return direct<Op::FAbs>;
    case GLSLstd450SAbs:
      return direct<Op::SAbs>;
    case GLSLstd450FSign:
      return [](X x) { return select(equal(x.a, 0), x.a, copy_sign(x.a.number(1), x.a)); };
    case GLSLstd450SSign:
      return [](X x) { return clamp(x.a, -1, 1); };
    case GLSLstd450Floor:
      return direct<Op::Floor>;
    case GLSLstd450Ceil:
      return direct<Op::Ceil>;
    case GLSLstd450Fract:
      return [](X x) { return flagged(Op::FSub, x.a, floor(x.a), x.flags & kTowardZero); };
    case GLSLstd450Radians:
      return [](X x) { return times_constant(x, std::numbers::pi / 180); };
    case GLSLstd450Degrees:
      return [](X x) { return times_constant(x, 180 / std::numbers::pi); };
    case GLSLstd450Sin:
      return unary<ir::sin>;
    case GLSLstd450Cos:
      return unary<ir::cos>;
    case GLSLstd450Tan:
      return unary<ir::tan>;
    case GLSLstd450Asin:
      return unary<ir::asin>;
    case GLSLstd450Acos:
      return unary<ir::acos>;
    case GLSLstd450Atan:
      return unary<ir::atan>;
    case GLSLstd450Sinh:
      return unary<ir::sinh>;
    case GLSLstd450Cosh:
      return unary<ir::cosh>;
    case GLSLstd450Tanh:
      return unary<ir::tanh>;
    case GLSLstd450Asinh:
      return unary<ir::asinh>;
    case GLSLstd450Acosh:
      return unary<ir::acosh>;
    case GLSLstd450Atanh:
      return unary<ir::atanh>;
    case GLSLstd450Atan2:
      return [](X x) { return atan2(x.a, x.b); };
    case GLSLstd450Pow:
      return power;
    case GLSLstd450Exp:
      return unary<ir::exp>;
    case GLSLstd450Log:
      return unary<ir::log>;
    case GLSLstd450Exp2:
      return unary<ir::exp2>;
    case GLSLstd450Log2:
      return unary<ir::log2>;
    case GLSLstd450Sqrt:
      return direct<Op::Sqrt>;
    case GLSLstd450InverseSqrt:
      return [](X x) { return 1 / sqrt(x.a); };
    case GLSLstd450FMin:
      return [](X x) { return extreme<Op::FMin>(x.a, x.b, x.flags); };
    case GLSLstd450FMax:
      return [](X x) { return extreme<Op::FMax>(x.a, x.b, x.flags); };
    case GLSLstd450UMin:
      return direct<Op::UMin>;
    case GLSLstd450SMin:
      return direct<Op::SMin>;
    case GLSLstd450UMax:
      return direct<Op::UMax>;
    case GLSLstd450SMax:
      return direct<Op::SMax>;
    case GLSLstd450FClamp:
      return float_clamp;
    case GLSLstd450SClamp:
      return [](X x) { return clamp(x.a, x.b, x.c); };
    case GLSLstd450UClamp:
      return [](X x) { return x.a.apply(Op::UMax, x.b).apply(Op::UMin, x.c); };
    case GLSLstd450NMin:
      return [](X x) { return extreme_number<Op::FMin>(x.a, x.b, x.flags); };
    case GLSLstd450NMax:
      return [](X x) { return extreme_number<Op::FMax>(x.a, x.b, x.flags); };
    case GLSLstd450NClamp:
      return [](X x) { return extreme_number<Op::FMin>(extreme_number<Op::FMax>(x.a, x.b, x.flags), x.c, x.flags); };
    case GLSLstd450FMix:
      return mix;
    case GLSLstd450Step:
      return [](X x) { return select(x.b < x.a, x.a.number(0), 1); };
    case GLSLstd450SmoothStep:
      return smooth_step;
    case GLSLstd450Fma:
      return [](X x) {
        if ((x.flags & kTowardZero) == 0) return fma(x.a, x.b, x.c);
        return apply_toward_zero(Op::FAdd, apply_toward_zero(Op::FMul, x.a, x.b), x.c);
      };
    case GLSLstd450Ldexp:
      return [](X x) {
        const Expr exponent = x.b.type() == Type::I64 ? clamp(x.b, -65536, 65536) : x.b;
        return ((x.flags & kTowardZero) != 0 ? ldexp_toward_zero : ir::ldexp)(x.a, exponent.resize(Type::I32, true));
      };
    case GLSLstd450FindILsb:
      return [](X x) { return select(not_equal(x.a, 0), x.a.apply(Op::TrailingZeros), -1).resize(x.result, true); };
    case GLSLstd450FindSMsb:
      return [](X x) { return highest_bit(x.a ^ shift_right_signed(x.a, width_of(x.a) - 1), x.result); };
    case GLSLstd450FindUMsb:
      return [](X x) { return highest_bit(x.a, x.result); };
    default:
      return nullptr;
  }
}

}  // namespace scoria::spirv
