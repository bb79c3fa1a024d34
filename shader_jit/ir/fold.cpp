#include "shader_jit/ir/fold.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/format/canonical_nan.h"

namespace scoria::ir {
namespace {

template <typename Byte>
uint64_t dot_bytes(uint64_t a, uint64_t b) {
  int32_t sum = 0;
  for (int shift = 0; shift < 32; shift += 8) sum += static_cast<Byte>(a >> shift) * static_cast<Byte>(b >> shift);
  return static_cast<uint32_t>(sum);
}

__extension__ using Wide = __int128;
__extension__ using UnsignedWide = unsigned __int128;

uint64_t bits_of(float value) { return std::bit_cast<uint32_t>(value); }
uint64_t bits_of(double value) { return std::bit_cast<uint64_t>(value); }
float as_f32(uint64_t bits) { return std::bit_cast<float>(static_cast<uint32_t>(bits)); }
double as_f64(uint64_t bits) { return std::bit_cast<double>(bits); }

uint64_t widen_half(uint64_t half) {
  const uint64_t sign = (half & 0x8000) << 16;
  const uint64_t magnitude = half & 0x7fff;
  if (magnitude > 0x7c00) return sign | 0x7fc00000 | (magnitude << 13);
  if (magnitude == 0x7c00) return sign | 0x7f800000;
  return sign | bits_of(as_f32(magnitude << 13) * 0x1p112F);
}

uint64_t narrow_to_half(uint64_t single) {
  const uint64_t sign = (single >> 16) & 0x8000;
  const uint64_t magnitude = single & 0x7fffffff;
  if (magnitude > 0x7f800000) return sign | 0x7e00 | ((magnitude >> 13) & 0x3ff);
  if (as_f32(magnitude) >= 65520.0F) return sign | 0x7c00;
  // A half's denormal step is the last place of 0.5f, so the addition rounds to it.
  if (as_f32(magnitude) < 0x1p-14F) return sign | (bits_of(as_f32(magnitude) + 0.5F) - bits_of(0.5F));
  return sign | ((magnitude - (112u << 23) + 0xfff + ((magnitude >> 13) & 1)) >> 13);
}

template <typename Float>
uint64_t fold_float(Op op, Float a, Float b, Float c) {
  const auto computed = [](Float result) { return bits_of(with_canonical_nan(result)); };
  switch (op) {
    case Op::FAdd:
      return computed(a + b);
    case Op::FSub:
      return computed(a - b);
    case Op::FMul:
      return computed(a * b);
    case Op::FDiv:
      return computed(a / b);
    case Op::FMin:
      return bits_of(a < b ? a : b);
    case Op::FMax:
      return bits_of(a > b ? a : b);
    case Op::Fma:
      return computed(std::fma(a, b, c));
    case Op::FNeg:
      return bits_of(-a);
    case Op::FAbs:
      return bits_of(std::fabs(a));
    case Op::Sqrt:
      return computed(std::sqrt(a));
    case Op::Floor:
      return computed(std::floor(a));
    case Op::Ceil:
      return computed(std::ceil(a));
    case Op::FTrunc:
      return computed(std::trunc(a));
    case Op::RoundEven:
      return computed(std::nearbyint(a));
    case Op::FEqual:
      return a == b;
    case Op::FNotEqual:
      return a != b;
    case Op::FLess:
      return a < b;
    default:
      return a <= b;
  }
}

uint64_t reverse_bits(uint64_t a, uint32_t width) {
  uint64_t reversed = 0;
  for (uint32_t i = 0; i < width; ++i) reversed |= ((a >> i) & 1) << (width - 1 - i);
  return reversed;
}

uint64_t fold_integer(Op op, Type type, uint64_t a, uint64_t b) {
  const uint32_t width = bit_width(type);
  const int64_t sa = signed_value(type, a);
  const int64_t sb = signed_value(type, b);
  const uint64_t divisor = b == 0 ? 1 : b;
  const int64_t signed_divisor = sb == 0 || (sb == -1 && a == uint64_t{1} << (width - 1)) ? 1 : sb;
  const uint64_t count = b & (width - 1);
  switch (op) {
    case Op::Add:
      return a + b;
    case Op::Sub:
      return a - b;
    case Op::Mul:
      return a * b;
    case Op::UMulHigh:
      return static_cast<uint64_t>((UnsignedWide{a} * b) >> width);
    case Op::SMulHigh:
      return static_cast<uint64_t>((Wide{sa} * sb) >> width);
    case Op::UDotBytes:
      return dot_bytes<uint8_t>(a, b);
    case Op::SDotBytes:
      return dot_bytes<int8_t>(a, b);
    case Op::UDiv:
      return a / divisor;
    case Op::SDiv:
      return static_cast<uint64_t>(sa / signed_divisor);
    case Op::URem:
      return a % divisor;
    case Op::SRem:
      return static_cast<uint64_t>(sa % signed_divisor);
    case Op::UMin:
      return std::min(a, b);
    case Op::UMax:
      return std::max(a, b);
    case Op::SMin:
      return sa < sb ? a : b;
    case Op::SMax:
      return sa > sb ? a : b;
    case Op::And:
      return a & b;
    case Op::Or:
      return a | b;
    case Op::Xor:
      return a ^ b;
    case Op::Shl:
      return a << count;
    case Op::LShr:
      return a >> count;
    case Op::AShr:
      return static_cast<uint64_t>(sa >> count);
    case Op::Not:
      return ~a;
    case Op::SAbs:
      return sa < 0 ? 0 - a : a;
    case Op::BitCount:
      return static_cast<uint64_t>(std::popcount(a));
    case Op::BitReverse:
      return reverse_bits(a, width);
    case Op::LeadingZeros:
      return width - static_cast<uint32_t>(std::bit_width(a));
    case Op::TrailingZeros:
      return std::min(width, static_cast<uint32_t>(std::countr_zero(a)));
    case Op::Equal:
      return a == b;
    case Op::NotEqual:
      return a != b;
    case Op::ULess:
      return a < b;
    case Op::ULessEqual:
      return a <= b;
    case Op::SLess:
      return sa < sb;
    default:
      return sa <= sb;
  }
}

template <typename Integer>
uint64_t integer_to_float(Type result, Integer value) {
  return result == Type::F32 ? bits_of(static_cast<float>(value)) : bits_of(static_cast<double>(value));
}

uint64_t fold_conversion(Op op, Type result, Type operand, uint64_t a) {
  const uint64_t sign_bit = uint64_t{1} << (bit_width(result) - 1);
  const auto limit = static_cast<double>(sign_bit);
  switch (op) {
    case Op::SExt:
      return static_cast<uint64_t>(signed_value(operand, a));
    case Op::FConvert:
      if (operand == Type::F16) return widen_half(a);
      return result == Type::F16 ? narrow_to_half(a) : float_bits(result, float_value(operand, a));
    case Op::SToF:
      return integer_to_float(result, signed_value(operand, a));
    case Op::UToF:
      return integer_to_float(result, a);
    case Op::FToS: {
      const double value = float_value(operand, a);
      return value > -limit && value < limit ? static_cast<uint64_t>(static_cast<int64_t>(value)) : sign_bit;
    }
    case Op::FToU: {
      const double value = float_value(operand, a);
      if (value >= 2 * limit) return ~uint64_t{0};
      return value > 0 ? static_cast<uint64_t>(value) : 0;
    }
    default:
      return a;
  }
}

}  // namespace

uint64_t fold(Op op, Type result, Type operand, uint64_t a, uint64_t b, uint64_t c) {
  if (op == Op::Select) return a != 0 ? b : c;
  if (op > Op::Select) return fold_conversion(op, result, operand, a) & type_mask(result);
  if (operand == Type::F32) return fold_float(op, as_f32(a), as_f32(b), as_f32(c));
  if (operand == Type::F64) return fold_float(op, as_f64(a), as_f64(b), as_f64(c));
  return fold_integer(op, operand, a, b) & type_mask(result);
}

uint64_t float_bits(Type type, double value) {
  if (type == Type::F64) return bits_of(value);
  const uint64_t single = bits_of(static_cast<float>(value));
  return type == Type::F32 ? single : narrow_to_half(single);
}

double float_value(Type type, uint64_t bits) {
  if (type == Type::F64) return as_f64(bits);
  return as_f32(type == Type::F32 ? bits : widen_half(bits));
}

int64_t signed_value(Type type, uint64_t bits) {
  const uint32_t unused = (64 - bit_width(type)) % 64;
  return static_cast<int64_t>(bits << unused) >> unused;
}

}  // namespace scoria::ir
