// The types of the values in generated code, and of the lanes that the interpreter works on.
#pragma once

#include <cstdint>

namespace scoria::jit {

// F16 is for storage: convert it to compute. Ptr and the 128-bit integers are scalar only.
enum class Kind : uint8_t { Void, Bool, I8, U8, I16, U16, I32, U32, I64, U64, I128, U128, F16, F32, F64, Ptr };

struct Type {
  Kind kind = Kind::Void;
  uint8_t lanes = 1;  // 1: a scalar. At most 128.

  // kF32[16] is a vector of 16 floats.
  constexpr Type operator[](uint32_t count) const { return {kind, static_cast<uint8_t>(count)}; }
  constexpr Type with_kind(Type other) const { return {other.kind, lanes}; }
  constexpr Type element() const { return {kind, 1}; }
  constexpr bool is_vector() const { return lanes > 1; }
  constexpr bool is_integer() const { return kind >= Kind::I8 && kind <= Kind::U128; }
  constexpr bool is_signed() const { return is_integer() && static_cast<int>(kind) % 2 == 0; }
  constexpr bool is_float() const { return kind >= Kind::F16 && kind <= Kind::F64; }
  // Of one lane.
  constexpr uint32_t bits() const {
    constexpr uint8_t kBits[] = {0, 1, 8, 8, 16, 16, 32, 32, 64, 64, 128, 128, 16, 32, 64, 64};
    return kBits[static_cast<int>(kind)];
  }
  constexpr uint32_t bytes() const { return bits() / 8 * lanes; }
  friend constexpr bool operator==(Type, Type) = default;
};

inline constexpr Type kVoid{Kind::Void}, kBool{Kind::Bool}, kI8{Kind::I8}, kU8{Kind::U8}, kI16{Kind::I16},
    kU16{Kind::U16}, kI32{Kind::I32}, kU32{Kind::U32}, kI64{Kind::I64}, kU64{Kind::U64}, kF16{Kind::F16},
    kF32{Kind::F32}, kF64{Kind::F64}, kPtr{Kind::Ptr};

constexpr Type unsigned_type(uint32_t bits) { return bits <= 8 ? kU8 : bits <= 16 ? kU16 : bits <= 32 ? kU32 : kU64; }
constexpr Type signed_type(uint32_t bits) { return bits <= 8 ? kI8 : bits <= 16 ? kI16 : bits <= 32 ? kI32 : kI64; }

}  // namespace scoria::jit
