#include "shader_jit/codegen/soft_float.h"

#include <array>
#include <limits>
#include <string>
#include <vector>

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/module_state.h"

namespace scoria::jit {
namespace {

constexpr Type kU128{Kind::U128};
constexpr uint64_t kImplicitBit = uint64_t{1} << 52;

// The product of two floats is exact in a double. The sum is rounded to odd, after which a second rounding, to float,
// gives what one rounding of the exact sum would.
Val fma_rounded_to_odd(Val a, Val b, Val c) {
  const Val product = convert(a, kF64) * convert(b, kF64);
  const Val addend = convert(c, kF64);
  const Val sum = product + addend;
  const Val addend_part = sum - product;
  const Val error = (product - (sum - addend_part)) + (addend - addend_part);
  const Val bits = bitcast(sum, kU64);
  const Val toward_zero = bits - ((bits ^ bitcast(error, kU64)) >> 63);
  return convert(select(abs(error) > 0.0, bitcast(toward_zero | 1, kF64), sum), kF32);
}

// Rounding the sum twice goes wrong only where the first rounding lands halfway between two floats, which is rare.
// Denormal floats have their halfway points elsewhere.
Val fma_single(Val a, Val b, Val c) {
  const Val sum = convert(a, kF64) * convert(b, kF64) + convert(c, kF64);
  const Val rounded = convert(sum, kF32);
  const Val halfway = (convert(bitcast(sum, kU64), kU32) << 3) == 0x80000000;
  const Val denormal = as_signed((bitcast(rounded, kU32) << 1) + 0x7fffffff) < INT32_MIN + 0x1000000;
  return choose(
      any(halfway | denormal),
      [&] {
        return call_pure("fma_rounded_to_odd_" + std::to_string(a.lanes()), std::array{a, b, c},
                         [](std::span<const Val> v) { return fma_rounded_to_odd(v[0], v[1], v[2]); });
      },
      [&] { return rounded; }, Odds::Unlikely);
}

// A finite number other than 0, as significand * 2^exponent with bit 52 of the significand set.
struct Unpacked {
  Val significand;  // U128
  Val exponent;     // I64
};

Unpacked unpack(Val x) {
  const Val bits = bitcast(x, kU64);
  const Val field = as_signed((bits >> 52) & 0x7ff);
  const Val fraction = bits & (kImplicitBit - 1);
  const Val significand = select(field == 0, fraction, fraction | kImplicitBit);
  const Val shift = as_signed(leading_zeros(significand)) - 11;
  return {convert(significand << shift, kU128), max(field, 1) - 1075 - shift};
}

// Bit 0 records whether any set bit was shifted out. `a` is below 2^127.
Val shift_right_sticky(Val a, Val count) {
  count = min(count, 127);
  const Val kept = a >> count;
  return kept | convert((kept << count) != a, kU128);
}

Val fma_double(Val a, Val b, Val c) {
  const Unpacked x = unpack(a);
  const Unpacked y = unpack(b);
  const Unpacked z = unpack(c);
  // Both terms get their top bit at 124 or 125, so that a shift that loses bits leaves little to cancel.
  const Val product_exponent = x.exponent + y.exponent - 20;
  const Val addend_exponent = z.exponent - 73;
  const Val exponent = max(product_exponent, addend_exponent);
  const Val product = shift_right_sticky((x.significand * y.significand) << 20, exponent - product_exponent);
  const Val addend = shift_right_sticky(z.significand << 73, exponent - addend_exponent);

  constexpr uint64_t kSign = uint64_t{1} << 63;
  const Val product_sign = (bitcast(a, kU64) ^ bitcast(b, kU64)) & kSign;
  const Val addend_sign = bitcast(c, kU64) & kSign;
  const Val sum = select(product_sign == addend_sign, product + addend, max(product, addend) - min(product, addend));
  const Val sign = select(product > addend, product_sign, addend_sign);

  // Keeps the bits of the result, a half bit and a sticky bit.
  const Val shift = convert(leading_zeros(sum), kI64) - 1;
  const Val field = exponent - shift + 126 + 1023;
  const Val kept = convert(shift_right_sticky(sum << shift, 72 + max(1 - field, 0)), kU64);
  const Val rounded = (kept + 1 + ((kept >> 2) & 1)) >> 2;
  const Val magnitude = min((as_unsigned(clamp(field, 1, 2047) - 1) << 52) + rounded, uint64_t{0x7ff} << 52);
  const Val general = select(sum == 0, 0.0, bitcast(magnitude | sign, kF64));

  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  const auto is_ordinary = [&](Val v) { return (abs(v) < kInfinity) & (v != 0.0); };
  return select(is_ordinary(a) & is_ordinary(b), select(is_ordinary(c), general, select(c == 0.0, a * b, c)),
                a * b + c);
}

}  // namespace

// Out of line: in line, each would be over a hundred instructions for LLVM to compile.
Val soft_fma(Val a, Val b, Val c) {
  if (a.kind() == Kind::F32) {
    return call_pure("fma_single_" + std::to_string(a.lanes()), std::array{a, b, c},
                     [](std::span<const Val> v) { return fma_single(v[0], v[1], v[2]); });
  }
  if (!a.is_vector()) {
    return call_pure("fma_double", std::array{a, b, c},
                     [](std::span<const Val> v) { return fma_double(v[0], v[1], v[2]); });
  }
  return call_pure("fma_double_" + std::to_string(a.lanes()), std::array{a, b, c}, [](std::span<const Val> v) {
    std::vector<Val> lanes;
    for (uint32_t i = 0; i < v[0].lanes(); ++i) {
      lanes.push_back(soft_fma(extract(v[0], i), extract(v[1], i), extract(v[2], i)));
    }
    return make_vector(lanes);
  });
}

Val soft_half_to_float(Val half) {
  const Val bits = convert(bitcast(half, kU16), kI32);
  const Val magnitude = bits & 0x7fff;
  const Val normal = (magnitude << 13) + (112 << 23);
  const Val denormal = bitcast(convert(magnitude, kF32) * 0x1p-24f, kI32);
  const Val special = (magnitude << 13) | select(magnitude > 0x7c00, 0x7fc00000, 0x7f800000);
  const Val result = select(magnitude < 0x400, denormal, select(magnitude < 0x7c00, normal, special));
  return bitcast(result | ((bits & 0x8000) << 16), kF32);
}

Val soft_float_to_half(Val single) {
  const Val bits = bitcast(single, kI32);
  const Val magnitude = bits & 0x7fffffff;
  // The last place of 0.5 is 2^-24, that of a half's denormals, so the addition rounds to them.
  const Val denormal = bitcast(abs(single) + 0.5f, kI32) - 0x3f000000;
  const Val normal = min((magnitude - (112 << 23) + 0xfff + ((magnitude >> 13) & 1)) >> 13, 0x7c00);
  const Val nan = ((magnitude >> 13) & 0x3ff) | 0x7e00;
  const Val result = select(magnitude < (113 << 23), denormal, select(magnitude > 0x7f800000, nan, normal));
  return bitcast(convert(result | ((bits >> 16) & 0x8000), kU16), kF16);
}

}  // namespace scoria::jit
