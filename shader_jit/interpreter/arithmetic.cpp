// The handlers that compute. Each is a function of one lane, which the C++ compiler turns into vector code.

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <type_traits>

#include "shader_jit/interpreter/handlers.h"
#include "shader_jit/interpreter/slots.h"

namespace scoria::jit {
namespace {

template <typename T, int32_t kLanes, typename Function>
SCORIA_VECTOR_CODE const Step* each_lane(const Step* step, std::byte* frame) {
  using Chunk = std::array<T, kLanes>;
  constexpr Function kFunction;
  const auto operand = [&](int32_t slot, int32_t first) { return read_as<Chunk>(frame + slot + first * sizeof(T)); };
  for (int32_t first = 0; first < (kLanes == 1 ? 1 : step->count); first += kLanes) {
    const auto store = [&](const auto& lanes) { write_as(frame + step->result + first * sizeof lanes[0], lanes); };
    const Chunk a = operand(step->a, first);
    if constexpr (std::is_invocable_v<Function, T>) {
      std::array<decltype(kFunction(T{})), kLanes> result;
      for (int32_t i = 0; i < kLanes; ++i) result[i] = kFunction(a[i]);
      store(result);
    } else if constexpr (std::is_invocable_v<Function, T, T>) {
      const Chunk b = operand(step->b, first);
      std::array<decltype(kFunction(T{}, T{})), kLanes> result;
      for (int32_t i = 0; i < kLanes; ++i) result[i] = kFunction(a[i], b[i]);
      store(result);
    } else {
      const Chunk b = operand(step->b, first);
      const Chunk c = operand(step->c, first);
      Chunk result;
      for (int32_t i = 0; i < kLanes; ++i) result[i] = kFunction(a[i], b[i], c[i]);
      store(result);
    }
  }
  return step + 1;
}

template <typename T, int32_t kLanes>
SCORIA_VECTOR_CODE const Step* select_lanes(const Step* step, std::byte* frame) {
  using Chunk = std::array<T, kLanes>;
  for (int32_t first = 0; first < (kLanes == 1 ? 1 : step->count); first += kLanes) {
    const auto condition = read_as<std::array<uint8_t, kLanes>>(frame + step->a + first);
    const auto b = read_as<Chunk>(frame + step->b + first * sizeof(T));
    auto c = read_as<Chunk>(frame + step->c + first * sizeof(T));
    for (int32_t i = 0; i < kLanes; ++i) c[i] ^= (b[i] ^ c[i]) & static_cast<T>(T{0} - condition[i]);
    write_as(frame + step->result + first * sizeof(T), c);
  }
  return step + 1;
}

template <typename T, typename Function>
StepHandler handler_of(bool vector, Function /*unused*/) {
  return vector ? each_lane<T, kChunkLanes, Function> : each_lane<T, 1, Function>;
}

// Narrow integers would be promoted to int, whose products overflow.
template <typename T>
using Promoted = std::conditional_t<std::is_integral_v<T> && sizeof(T) < 4, uint32_t, T>;

template <typename T>
constexpr T kCountMask = 8 * sizeof(T) - 1;

// Lanes of padding hold anything, so no operation may trap.
template <typename T>
T safe_divisor(T a, T b) {
  const bool overflows = std::is_signed_v<T> && a == std::numeric_limits<T>::min() && b == static_cast<T>(-1);
  return b == 0 || overflows ? 1 : b;
}

template <typename T>
T reverse_bits(T a) {
  uint64_t bits = __builtin_bswap64(a);
  bits = ((bits >> 4) & 0x0f0f0f0f0f0f0f0f) | ((bits & 0x0f0f0f0f0f0f0f0f) << 4);
  bits = ((bits >> 2) & 0x3333333333333333) | ((bits & 0x3333333333333333) << 2);
  bits = ((bits >> 1) & 0x5555555555555555) | ((bits & 0x5555555555555555) << 1);
  return static_cast<T>(bits >> (64 - 8 * sizeof(T)));
}

template <typename To, typename From>
To to_integer(From a, To out_of_range) {
  constexpr From kEnd = From{2} * static_cast<From>(uint64_t{1} << (std::numeric_limits<To>::digits - 1));
  constexpr auto kLowest = static_cast<From>(std::numeric_limits<To>::min());
  return a >= kLowest && a < kEnd ? static_cast<To>(a) : out_of_range;
}

// For operations that do not depend on the sign.
template <typename T>
StepHandler ring_handler(LaneOperation operation, bool vector) {
  using enum LaneOperation;
  switch (operation) {
    case Add:
      return handler_of<T>(vector, [](T a, T b) -> T { return a + b; });
    case Subtract:
      return handler_of<T>(vector, [](T a, T b) -> T { return a - b; });
    case Multiply:
      return handler_of<T>(vector, [](T a, T b) -> T { return Promoted<T>{a} * b; });
    case Equal:
      return handler_of<T>(vector, [](T a, T b) -> uint8_t { return a == b; });
    case NotEqual:
      return handler_of<T>(vector, [](T a, T b) -> uint8_t { return a != b; });
    default:
      return nullptr;
  }
}

template <typename T>
StepHandler bit_handler(LaneOperation operation, bool vector) {
  using enum LaneOperation;
  switch (operation) {
    case And:
      return handler_of<T>(vector, [](T a, T b) -> T { return a & b; });
    case Or:
      return handler_of<T>(vector, [](T a, T b) -> T { return a | b; });
    case Xor:
      return handler_of<T>(vector, [](T a, T b) -> T { return a ^ b; });
    case ShiftLeft:
      return handler_of<T>(vector, [](T a, T b) -> T { return Promoted<T>{a} << (b & kCountMask<T>); });
    case BitCount:
      return handler_of<T>(vector, [](T a) -> T { return std::popcount(a); });
    case BitReverse:
      return handler_of<T>(vector, [](T a) -> T { return reverse_bits(a); });
    case LeadingZeros:
      return handler_of<T>(vector, [](T a) -> T { return std::countl_zero(a); });
    case TrailingZeros:
      return handler_of<T>(vector, [](T a) -> T { return std::countr_zero(a); });
    case Select:
      return vector ? select_lanes<T, kChunkLanes> : select_lanes<T, 1>;
    default:
      return ring_handler<T>(operation, vector);
  }
}

template <typename T>
StepHandler order_handler(LaneOperation operation, bool vector) {
  if (operation == LaneOperation::Less) return handler_of<T>(vector, [](T a, T b) -> uint8_t { return a < b; });
  return handler_of<T>(vector, [](T a, T b) -> uint8_t { return a <= b; });
}

template <typename T>
StepHandler integer_handler(LaneOperation operation, bool vector) {
  using enum LaneOperation;
  using Limits = std::numeric_limits<T>;
  using Unsigned = std::make_unsigned_t<T>;
  switch (operation) {
    case Less:
    case LessOrEqual:
      return order_handler<T>(operation, vector);
    case Divide:
      return handler_of<T>(vector, [](T a, T b) -> T { return a / safe_divisor(a, b); });
    case Remainder:
      return handler_of<T>(vector, [](T a, T b) -> T { return a % safe_divisor(a, b); });
    case Abs:
      return handler_of<T>(vector, [](T a) -> T { return a > 0 ? a : Unsigned{0} - static_cast<Unsigned>(a); });
    case ShiftRight:
      return handler_of<T>(vector, [](T a, T b) -> T { return a >> (b & kCountMask<T>); });
    case Min:
      return handler_of<T>(vector, [](T a, T b) -> T { return a < b ? a : b; });
    case Max:
      return handler_of<T>(vector, [](T a, T b) -> T { return a > b ? a : b; });
    case AddSaturate:
      return handler_of<T>(vector, [](T a, T b) -> T {
        T sum = 0;
        return !__builtin_add_overflow(a, b, &sum) ? sum : b > 0 ? Limits::max() : Limits::min();
      });
    case SubtractSaturate:
      return handler_of<T>(vector, [](T a, T b) -> T {
        T difference = 0;
        return !__builtin_sub_overflow(a, b, &difference) ? difference : b > 0 ? Limits::min() : Limits::max();
      });
    default:
      break;
  }
  if constexpr (sizeof(T) == 2) {
    using Wide = std::conditional_t<std::is_signed_v<T>, int32_t, uint32_t>;
    if (operation == MultiplyHigh) return handler_of<T>(vector, [](T a, T b) -> T { return (Wide{a} * b) >> 16; });
  }
  return bit_handler<Unsigned>(operation, vector);
}

template <typename T>
StepHandler float_handler(LaneOperation operation, bool vector) {
  using enum LaneOperation;
  constexpr int32_t kInvalid = std::numeric_limits<int32_t>::min();
  switch (operation) {
    case Less:
    case LessOrEqual:
      return order_handler<T>(operation, vector);
    case Divide:
      return handler_of<T>(vector, [](T a, T b) { return a / b; });
    case Abs:
      return handler_of<T>(vector, [](T a) { return std::abs(a); });
    case Negate:
      return handler_of<T>(vector, [](T a) { return -a; });
    case Fma:
      return handler_of<T>(vector, [](T a, T b, T c) { return std::fma(a, b, c); });
    case Sqrt:
      return handler_of<T>(vector, [](T a) { return std::sqrt(a); });
    case Floor:
      return handler_of<T>(vector, [](T a) { return std::floor(a); });
    case Ceil:
      return handler_of<T>(vector, [](T a) { return std::ceil(a); });
    case RoundTowardZero:
      return handler_of<T>(vector, [](T a) { return std::trunc(a); });
    case RoundEven:
      return handler_of<T>(vector, [](T a) { return std::nearbyint(a); });
    case CopySign:
      return handler_of<T>(vector, [](T a, T b) { return std::copysign(a, b); });
    case TruncateToInt:
      return handler_of<T>(vector, [](T a) { return to_integer(a, kInvalid); });
    case RoundToInt:
      return handler_of<T>(vector, [](T a) { return to_integer(std::nearbyint(a), kInvalid); });
    default:
      return ring_handler<T>(operation, vector);
  }
}

// Calls `action` with a number of the C++ type of `kind`.
template <typename Action>
StepHandler for_kind(Kind kind, const Action& action) {
  switch (kind) {
    case Kind::I8:
      return action(int8_t{});
    case Kind::U8:
      return action(uint8_t{});
    case Kind::I16:
      return action(int16_t{});
    case Kind::U16:
      return action(uint16_t{});
    case Kind::I32:
      return action(int32_t{});
    case Kind::U32:
      return action(uint32_t{});
    case Kind::I64:
      return action(int64_t{});
    case Kind::U64:
      return action(uint64_t{});
    case Kind::F32:
      return action(float{});
    case Kind::F64:
      return action(double{});
    default:
      return nullptr;
  }
}

template <typename From, typename To>
StepHandler number_conversion(bool vector) {
  if constexpr (std::is_floating_point_v<From> && std::is_integral_v<To>) {
    return handler_of<From>(vector, [](From a) { return to_integer(a, To{0}); });
  } else if constexpr (std::is_integral_v<To> && std::is_signed_v<To>) {
    return number_conversion<From, std::make_unsigned_t<To>>(vector);
  } else {
    return handler_of<From>(vector, [](From a) { return static_cast<To>(a); });
  }
}

SCORIA_VECTOR_CODE const Step* widen_halves(const Step* step, std::byte* frame) {
  for (ptrdiff_t i = 0; i < step->count; ++i) {
    write_as(frame + step->result + 4 * i, native::widen_half(read_as<uint16_t>(frame + step->a + 2 * i)));
  }
  return step + 1;
}

SCORIA_VECTOR_CODE const Step* narrow_to_halves(const Step* step, std::byte* frame) {
  for (ptrdiff_t i = 0; i < step->count; ++i) {
    write_as(frame + step->result + 2 * i, native::narrow_to_half(read_as<float>(frame + step->a + 4 * i)));
  }
  return step + 1;
}

// These two work on each 128 bits of their operands.
template <typename To, typename From>
SCORIA_VECTOR_CODE const Step* pack_lanes(const Step* step, std::byte* frame) {
  using Lanes = native::Lanes<From>;
  for (size_t i = 0; i < step->count * sizeof(From); i += sizeof(Lanes)) {
    write_as(frame + step->result + i,
             native::pack_saturate<To, From>(read_as<Lanes>(frame + step->a + i), read_as<Lanes>(frame + step->b + i)));
  }
  return step + 1;
}

template <typename A, typename B>
SCORIA_VECTOR_CODE const Step* multiply_add_lanes(const Step* step, std::byte* frame) {
  for (size_t i = 0; i < step->count * sizeof(A); i += sizeof(native::Lanes<A>)) {
    write_as(frame + step->result + i, native::multiply_add_pairs(read_as<native::Lanes<A>>(frame + step->a + i),
                                                                  read_as<native::Lanes<B>>(frame + step->b + i)));
  }
  return step + 1;
}

}  // namespace

StepHandler lane_handler(LaneOperation operation, Type type) {
  return for_kind(type.kind, [&]<typename T>(T) {
    if constexpr (std::is_integral_v<T>) {
      return integer_handler<T>(operation, type.is_vector());
    } else {
      return float_handler<T>(operation, type.is_vector());
    }
  });
}

StepHandler conversion_handler(Type from, Kind to) {
  if (from.kind == Kind::F16 && to == Kind::F32) return widen_halves;
  if (from.kind == Kind::F32 && to == Kind::F16) return narrow_to_halves;
  return for_kind(from.kind, [&]<typename From>(From) {
    return for_kind(to, [&]<typename To>(To) { return number_conversion<From, To>(from.is_vector()); });
  });
}

StepHandler pack_handler(Kind to) {
  switch (to) {
    case Kind::I8:
      return pack_lanes<int8_t, int16_t>;
    case Kind::U8:
      return pack_lanes<uint8_t, int16_t>;
    case Kind::I16:
      return pack_lanes<int16_t, int32_t>;
    case Kind::U16:
      return pack_lanes<uint16_t, int32_t>;
    default:
      return nullptr;
  }
}

StepHandler multiply_add_pairs_handler(Kind to) {
  if (to == Kind::I16) return multiply_add_lanes<uint8_t, int8_t>;
  return to == Kind::I32 ? multiply_add_lanes<int16_t, int16_t> : nullptr;
}

}  // namespace scoria::jit
