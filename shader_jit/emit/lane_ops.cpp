#include "shader_jit/emit/lane_ops.h"

#include <limits>

#include "core/common/error.h"

namespace scoria::jit {
namespace {

Val identity(ir::GroupOp op, Type type) {
  using enum ir::GroupOp;
  const uint64_t sign = uint64_t{1} << (type.bits() - 1);
  switch (op) {
    case Mul:
    case FMul:
      return constant(type, 1);
    case SMin:
      return constant_bits(type, sign - 1);
    case SMax:
      return constant_bits(type, sign);
    case UMin:
    case And:
      return constant(type, -1);
    case FMin:
      return constant(type, std::numeric_limits<double>::infinity());
    case FMax:
      return constant(type, -std::numeric_limits<double>::infinity());
    default:
      return zero(type);
  }
}

// Lane i takes lane i - distance, and the first lanes of each cluster take `fill`.
Val shift_lanes(Val value, Val fill, int distance, int cluster) {
  const int lanes = static_cast<int>(value.lanes());
  return shuffle(fill, value, value.lanes(),
                 [&](int i) { return i % cluster < distance ? lanes + i % cluster - distance : lanes + i - distance; });
}

}  // namespace

Val emit_arithmetic(ir::Op op, Type result, Val a, Val b, Val c) {
  using enum ir::Op;
  switch (op) {
      // clang-format off
    case Add: case FAdd: return a + b;
    case Sub: case FSub: return a - b;
    case Mul: case FMul: return a * b;
    case SDiv: case FDiv: return a / b;
    case UDiv: return as_unsigned(a) / b;
    case SRem: return a % b;
    case URem: return as_unsigned(a) % b;
    case SMulHigh: return mul_high(a, b);
    case UMulHigh: return mul_high(as_unsigned(a), b);
    case SDotBytes: return dot_bytes(a, b);
    case UDotBytes: return dot_bytes(as_unsigned(a), b);
    case SMin: case FMin: return min(a, b);
    case SMax: case FMax: return max(a, b);
    case UMin: return min(as_unsigned(a), b);
    case UMax: return max(as_unsigned(a), b);
    case And: return a & b;
    case Or: return a | b;
    case Xor: return a ^ b;
    case Not: return ~a;
    case Shl: return a << b;
    case LShr: return as_unsigned(a) >> b;
    case AShr: return a >> b;
    case SAbs: case FAbs: return abs(a);
    case BitCount: return bit_count(a);
    case BitReverse: return bit_reverse(a);
    case LeadingZeros: return leading_zeros(a);
    case TrailingZeros: return trailing_zeros(a);
    case Fma: return fma(a, b, c);
    case FNeg: return -a;
    case Sqrt: return sqrt(a);
    case Floor: return floor(a);
    case Ceil: return ceil(a);
    case FTrunc: return round_toward_zero(a);
    case RoundEven: return round_even(a);
    case Equal: case FEqual: return a == b;
    case NotEqual: case FNotEqual: return a != b;
    case SLess: case FLess: return a < b;
    case SLessEqual: case FLessEqual: return a <= b;
    case ULess: return as_unsigned(a) < b;
    case ULessEqual: return as_unsigned(a) <= b;
    case Select: return select(a, b, c);
    case SExt: case Trunc: case FConvert: case SToF: case FToS: return convert(a, result);
    case ZExt: case UToF: return convert(as_unsigned(a), result);
    case FToU: return convert(a, unsigned_type(result.bits()));
    case Bitcast: return bitcast(a, result);
    // clang-format on
    default:
      throw Error(VK_ERROR_UNKNOWN, std::string("no code for the operation ") + ir::op_name(op));
  }
}

Val emit_derivative(ir::Op op, Val vector) {
  const int step = op == ir::Op::DdxFine || op == ir::Op::DdxCoarse ? 1 : 2;
  const int cleared = op == ir::Op::DdxFine || op == ir::Op::DdyFine ? step : 3;
  const Val far = shuffle(vector, vector.lanes(), [&](int i) { return (i & ~cleared) + step; });
  return far - shuffle(vector, vector.lanes(), [&](int i) { return i & ~cleared; });
}

Val combine(ir::GroupOp op, Val a, Val b) {
  using enum ir::GroupOp;
  switch (op) {
      // clang-format off
    case Add: case FAdd: return a + b;
    case Mul: case FMul: return a * b;
    case SMin: return min(a, b);
    case SMax: return max(a, b);
    case UMin: return as_signed(min(as_unsigned(a), b));
    case UMax: return as_signed(max(as_unsigned(a), b));
    case And: return a & b;
    case Or: return a | b;
    case Xor: return a ^ b;
    case FMin: return select(is_nan(b), a, min(a, b));
    case FMax: return select(is_nan(b), a, max(a, b));
      // clang-format on
  }
  return a;
}

Val reduce(ir::GroupOp op, Val value, Val mask, uint32_t cluster_size) {
  value = select(mask, value, identity(op, value.type()));
  if (cluster_size == 0 || cluster_size >= value.lanes()) {
    for (uint32_t half = value.lanes() / 2; half != 0; half /= 2) {
      const Val low = slice(value, 0, half);
      value = combine(op, low, slice(value, half, half));
    }
    return value;
  }
  for (int distance = 1; distance < static_cast<int>(cluster_size); distance *= 2) {
    const Val low = shuffle(value, value.lanes(), [&](int i) { return i & ~distance; });
    value = combine(op, low, shuffle(value, value.lanes(), [&](int i) { return i | distance; }));
  }
  return value;
}

Val scan(ir::GroupOp op, Val value, Val mask, bool inclusive, uint32_t cluster_size) {
  const auto cluster = static_cast<int>(cluster_size != 0 ? cluster_size : mask.lanes());
  const Val neutral = identity(op, value.type()[mask.lanes()]);
  value = select(mask, value, neutral);
  if (!inclusive) value = shift_lanes(value, neutral, 1, cluster);
  for (int distance = 1; distance < cluster; distance *= 2) {
    value = combine(op, shift_lanes(value, neutral, distance, cluster), value);
  }
  return value;
}

}  // namespace scoria::jit
