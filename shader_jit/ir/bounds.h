// How large the 32-bit integers that addresses are made of can be, taken as unsigned.
#pragma once

#include "shader_jit/ir/ir.h"

namespace scoria::ir {

// Of an arithmetic instruction, from the bounds of its last two operands.
uint32_t bound_of_result(const Shader& shader, Value value, uint64_t a, uint64_t b);

// From the few instructions before it. With `trusts_indices`, an index that the checks inspect is taken to be in range.
uint32_t upper_bound(const Shader& shader, Value value, bool trusts_indices = false);

}  // namespace scoria::ir
