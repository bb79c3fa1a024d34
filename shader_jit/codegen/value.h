// Typed values of the function being generated, and arithmetic on them. Each call appends code at this thread's
// current position (codegen/module.h), and gives the same bits on every instruction set, apart from which NaN it is.
//
// Where operands must agree, a scalar is broadcast to the other's lanes, a C++ number takes the other's kind, and of
// two integers of one width the unsigned kind wins. Any other mismatch throws Error.
#pragma once

#include <bit>
#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <type_traits>

#include "shader_jit/abi/value_type.h"

namespace scoria::jit {

// An immutable value. It may be used wherever its definition has surely run: not after the `when` or loop body that
// made it (use a Var). A default Val is absent.
class Val {
 public:
  Val() = default;
  template <typename Number>
    requires std::is_arithmetic_v<Number>
  Val(Number number) : literal_(true) {  // NOLINT(google-explicit-constructor): numbers read as values
    if constexpr (std::is_floating_point_v<Number>) {
      type_ = sizeof(Number) == 4 ? kF32 : kF64;
      word_ = std::bit_cast<uint64_t>(static_cast<double>(number));
    } else {
      constexpr uint32_t kBits = sizeof(Number) * 8;
      type_ = std::is_same_v<Number, bool> ? kBool
              : std::is_signed_v<Number>   ? signed_type(kBits)
                                           : unsigned_type(kBits);
      word_ = static_cast<uint64_t>(number);
    }
  }

  bool present() const { return type_.kind != Kind::Void; }
  Type type() const { return type_; }
  Kind kind() const { return type_.kind; }
  uint32_t lanes() const { return type_.lanes; }
  bool is_vector() const { return type_.is_vector(); }
  // Whether both name one definition. operator== generates a comparison instead.
  bool same_as(const Val& other) const { return word_ == other.word_ && type_ == other.type_; }

 private:
  friend struct ValAccess;

  uint64_t word_ = 0;  // an LLVM value, or a literal's bits
  Type type_;
  bool literal_ = false;
};

// Constants. Operations on constants fold.
Val constant(Type type, Val number);
Val constant_bits(Type type, uint64_t bits);
Val zero(Type type);
Val constant_vector(std::span<const uint8_t> lanes);
Val constant_vector(std::span<const uint16_t> lanes);
Val constant_vector(std::span<const int32_t> lanes);
Val constant_vector(std::span<const uint32_t> lanes);
Val constant_vector(std::span<const float> lanes);
Val lane_indices(Type type);                // 0, 1, 2, ...
std::optional<uint64_t> known_bits(Val a);  // of a constant whose lanes are equal

// Integers wrap. Ptr + integer moves by bytes; the integer extends by its own signedness.
Val operator+(Val a, Val b);
Val operator-(Val a, Val b);
Val operator*(Val a, Val b);
Val operator/(Val a, Val b);  // an integer divisor of 0, or the -1 of INT_MIN / -1, counts as 1
Val operator%(Val a, Val b);  // integers; has the sign of a
Val operator-(Val a);
Val operator&(Val a, Val b);  // the bitwise operators take integers and Bool
Val operator|(Val a, Val b);
Val operator^(Val a, Val b);
Val operator~(Val a);
Val operator!(Val a);
Val operator<<(Val a, Val count);  // count is any integer, modulo the width; the result has the kind of a
Val operator>>(Val a, Val count);  // arithmetic if a is signed
Val operator==(Val a, Val b);      // comparisons give Bool; only != is true on NaN
Val operator!=(Val a, Val b);
Val operator<(Val a, Val b);
Val operator<=(Val a, Val b);
Val operator>(Val a, Val b);
Val operator>=(Val a, Val b);
inline Val& operator+=(Val& a, Val b) { return a = a + b; }
inline Val& operator-=(Val& a, Val b) { return a = a - b; }
inline Val& operator*=(Val& a, Val b) { return a = a * b; }
inline Val& operator&=(Val& a, Val b) { return a = a & b; }
inline Val& operator|=(Val& a, Val b) { return a = a | b; }
inline Val& operator^=(Val& a, Val b) { return a = a ^ b; }

Val select(Val condition, Val if_true, Val if_false);
Val min(Val a, Val b);                                                         // a < b ? a : b, so b when either is NaN
Val max(Val a, Val b);                                                         // a > b ? a : b
inline Val clamp(Val a, Val low, Val high) { return min(max(a, low), high); }  // NaN gives low
Val abs(Val a);

Val fma(Val a, Val b, Val c);  // rounded once
Val sqrt(Val a);
Val floor(Val a);
Val ceil(Val a);
Val round_toward_zero(Val a);
Val round_even(Val a);
Val copy_sign(Val magnitude, Val sign);
inline Val is_nan(Val a) { return a != a; }  // NOLINT(misc-redundant-expression)

Val mul_high(Val a, Val b);  // the upper half of the product; one instruction for 16-bit lanes
Val mul_wide(Val a, Val b);  // the whole product, in lanes of twice the width
// Sums of neighbouring products, in half the lanes. I16 * I16 -> I32; U8 * I8 -> I16, saturated.
Val mul_add_pairs(Val a, Val b);
Val dot_bytes(Val a, Val b);  // of I32 or U32: the sum of the products of each lane's four bytes
Val add_saturate(Val a, Val b);
Val sub_saturate(Val a, Val b);
Val average(Val a, Val b);  // unsigned: (a + b + 1) / 2
Val bit_count(Val a);
Val bit_reverse(Val a);
Val leading_zeros(Val a);  // the width for 0
Val trailing_zeros(Val a);

// Keeps the value and the lanes; only the kind of `to` counts. Integers extend by their own signedness or are cut.
// Bool gives 0 or 1, and a number gives Bool by != 0. Floats round to nearest even, F16 included. Float to integer
// goes toward zero: NaN or out of range gives INT_MIN when signed; unsigned saturates, with 0 for NaN, and is slower.
// Signed is also the fast way from integer to float. Ptr converts to and from U64.
Val convert(Val a, Type to);
Val round_to_int(Val a);              // F32 -> I32, to nearest even; NaN or out of range gives INT_MIN
Val round_bounded(Val a);             // the same, sooner, of a value below 2^31; NaN gives INT_MIN or 0, by the CPU
Val narrow_saturate(Val a, Type to);  // to a narrower integer, clamped to its range
// The same for two vectors of I32 or I16, to half the width, in one instruction and in its order: each 128 bits of
// the result hold those 128 bits of a, then of b.
Val pack_saturate(Val a, Val b, Type to);
// Keeps the bits. A scalar `to` gives just the kind, and the lanes follow: bitcast(U32 x 16, kU8) has 64.
Val bitcast(Val a, Type to);
inline Val as_signed(Val a) { return bitcast(a, signed_type(a.type().bits())); }
inline Val as_unsigned(Val a) { return bitcast(a, unsigned_type(a.type().bits())); }

// Lanes.
Val broadcast(Val a, uint32_t lanes);  // a vector that has those lanes passes through
Val extract(Val a, Val lane);          // lane is below the count; a scalar passes through
Val insert(Val a, Val lane, Val value);
Val make_vector(std::span<const Val> scalars);
Val shuffle(Val a, std::span<const int> lanes);         // -1: any value
Val shuffle(Val a, Val b, std::span<const int> lanes);  // b's lanes are numbered after a's
inline Val shuffle(Val a, std::initializer_list<int> lanes) { return shuffle(a, {lanes.begin(), lanes.size()}); }
inline Val shuffle(Val a, Val b, std::initializer_list<int> lanes) {
  return shuffle(a, b, {lanes.begin(), lanes.size()});
}
// `count` lanes, lane i from source(i) of a followed by b.
template <std::invocable<int> Source>
Val shuffle(Val a, Val b, uint32_t count, Source source) {
  int lanes[128];
  for (uint32_t i = 0; i < count; ++i) lanes[i] = static_cast<int>(source(static_cast<int>(i)));
  return shuffle(a, b, {lanes, count});
}
template <std::invocable<int> Source>
Val shuffle(Val a, uint32_t count, Source source) {
  return shuffle(a, a, count, source);
}
Val slice(Val a, uint32_t first, uint32_t count);
Val concat(Val a, Val b);                // of one type
Val concat(std::span<const Val> parts);  // a power of two of them, of one type
Val permute(Val table, Val indices);     // lane i is table[indices[i] modulo the table's lanes, a power of two]

// Masks are vectors of Bool.
Val mask_bits(Val mask);         // U32, or U64 for more than 32 lanes; bit i is lane i
Val unequal_bits(Val a, Val b);  // mask_bits(a != b) of up to 32 narrow integers, without widening them
Val mask_from_bits(Val bits, uint32_t lanes);
Val any(Val mask);
Val all(Val mask);
inline Val none(Val mask) { return !any(mask); }

}  // namespace scoria::jit
