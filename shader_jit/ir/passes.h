// Transformations of a whole shader.
#pragma once

#include <array>

#include "shader_jit/ir/ir.h"

namespace scoria::ir {

// Simplifies control, promotes variables, unrolls, folds, fuses multiply-adds, removes dead code and updates the
// reflection. spirv::lower() has already run it.
void optimise(Shader& shader);

// A copy without the stores to output slots that are not in `live` (indexed by record), nor the code that fed only
// them. Slots that the shader reads back stay. What remains computes the same bits.
Shader specialise(const Shader& shader, const std::array<SlotSet, 2>& live);

// Derives anew what Reflection says of the code.
void update_reflection(Shader& shader);

}  // namespace scoria::ir
