// Cuts a large shader into parts that become routines of their own.
//
// LLVM's time grows faster than its input, most of an engine's shader never runs, and its materials share most of the
// rest. So a part is small, is compiled when it is first called, and is named by its own content alone.
#pragma once

#include <cstdint>

#include "shader_jit/ir/ir.h"

namespace scoria::jit {

// What compiling costs, in units of one arithmetic instruction. Calls count without their parts.
uint32_t weight_of(const ir::Shader& shader);

bool is_worth_splitting(const ir::Shader& shader);

// Replaces runs of instructions by Calls. The stage's interface, barriers and Demote stay where they are. NaNs must be
// canonical already.
void split_into_parts(ir::Shader& shader);
// The same for a shader that is not worth splitting: as much of it as can goes to parts.
void split_off_body(ir::Shader& shader);

}  // namespace scoria::jit
