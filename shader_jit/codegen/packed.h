// The operations on one vector register that LLVM has no neutral form of, or makes poor code for. Each is written three
// ways, to the same bits: as an instruction of the CPU (architecture.h), in portable code (packed.cpp), and as a step
// of the interpreter. Private to shader_jit/codegen.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "shader_jit/codegen/value.h"

namespace scoria::jit {

enum class Packed : uint8_t {
  // Of F32, in 256 bits. A NaN gives the second operand.
  Least,
  Greatest,
  // The functions of value.h.
  MultiplyHighI16,
  MultiplyHighU16,
  MultiplyAddPairs8,
  MultiplyAddPairs16,
  // dot_bytes(). They need CpuFeatures::dot_products.
  DotI8,
  DotU8,
  // From F32 to I32. NaN or out of range gives INT_MIN.
  TruncateToInt,
  RoundToInt,
  RoundBounded,  // round_bounded()
  // pack_saturate(), by the kind of its result.
  PackI8,
  PackU8,
  PackI16,
  PackU16,
  // Of I32, with indices taken modulo the lanes.
  Permute,      // a table of up to CpuFeatures::table_registers, and indices
  PermutePair,  // the first half of a table, indices, and the second half; it needs CpuFeatures::pair_permutes
};

// For the interpreter, each becomes a call of an undefined function. This attribute of it holds the Packed's number.
inline constexpr std::string_view kPackedAttribute = "scoria-packed";

// Each operand, and the result, fills one register of 128 bits or more.
Val packed(Packed operation, Type result, std::span<const Val> operands);

// Gives those undefined functions the portable form as their bodies. What is generated afterwards is not interpreted.
void define_packed_functions();

// The same as packed() for vectors of any length, which gives lanes of `element`. `b` is absent if the operation has
// one operand.
Val packed_by_register(Packed operation, Val a, Val b, Type element);

// Packed::Permute for a table of any length.
Val permute_through_memory(Val table, Val indices);

}  // namespace scoria::jit
