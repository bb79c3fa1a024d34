// What a step can do. Each function gives the handler for its arguments, or null if there is none.
#pragma once

#include <cstdint>

#include "shader_jit/abi/value_type.h"
#include "shader_jit/interpreter/steps.h"

namespace scoria::jit {

// result = operation(a, b, c) in each of `count` lanes. Comparisons give Bool, and Select chooses b or c by the Bool a.
enum class LaneOperation : uint8_t {
  // Of unsigned integers and of floats.
  Add,
  Subtract,
  Multiply,
  Equal,
  NotEqual,
  // Of unsigned integers.
  And,
  Or,
  Xor,
  ShiftLeft,
  BitCount,
  BitReverse,
  LeadingZeros,
  TrailingZeros,
  Select,
  // Of all integers and of floats.
  Divide,
  Less,
  LessOrEqual,
  Abs,
  // Of all integers.
  Remainder,
  ShiftRight,
  Min,
  Max,
  AddSaturate,
  SubtractSaturate,
  // Of floats.
  Negate,
  Fma,
  Sqrt,
  Floor,
  Ceil,
  RoundTowardZero,
  RoundEven,
  CopySign,
  // From F32 to I32, and INT_MIN out of range.
  TruncateToInt,
  RoundToInt,
  // Of I16 or U16.
  MultiplyHigh,
};

StepHandler lane_handler(LaneOperation operation, Type type);
// An integer that a float does not fit in is 0.
StepHandler conversion_handler(Type from, Kind to);
// Operations on a and b that change the width of lanes. `count` is the lanes of one operand.
StepHandler pack_handler(Kind to);
StepHandler multiply_add_pairs_handler(Kind to);

enum class Movement : uint8_t {
  // Of one value of `count` bytes.
  Copy,   // result = a
  Load,   // result = the bytes at pointer a + the number b
  Store,  // the bytes at pointer a + the number b = c
  // Of `count` lanes.
  Broadcast,    // every lane of the result = the scalar a
  Shuffle,      // lane i = the slot named by I32 i of the table at the number a in the read-only data
  Permute,      // lane i = lane (b[i] modulo the number c) of a, where b holds U32
  Extract,      // result = lane (the U32 b modulo count) of a
  Insert,       // lane (the U32 b modulo count) of the result = a
  MaskedLoad,   // where Bool b is set, the lane at pointer a; elsewhere that of c
  MaskedStore,  // where Bool b is set, the lane at pointer a = that of c
  Gather,       // as MaskedLoad, with a vector of pointers
  Scatter,
  // Of one value at pointer a. The result is the old value.
  AtomicLoad,       // the number b is added to the pointer
  CompareExchange,  // c replaces b
  Atomic,           // `count` is an AtomicStep, and b its operand
};
enum class AtomicStep : uint8_t { Exchange, Add, And, Or, Xor, SignedMin, SignedMax, UnsignedMin, UnsignedMax };

// `bytes` is the size of the value or of a lane.
StepHandler movement_handler(Movement movement, uint32_t bytes);

// Jumps count in steps, from the step that jumps.
enum class Control : uint8_t {
  Return,
  Jump,    // by the number `count`
  JumpIf,  // the same if Bool a is set
  JumpUnless,
  Call,  // result = the U64 that the C function a returns for the six U64 in b
  Fence,
  CycleCount,   // result = the U64 time-stamp counter
  PackBools,    // result = a U64 with a bit for each of `count` lanes of a
  UnpackBools,  // the inverse
};

StepHandler control_handler(Control control);

}  // namespace scoria::jit
