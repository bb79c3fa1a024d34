// Removes the instructions, results, carried values and control that no side effect depends on.
#pragma once

#include "shader_jit/ir/ir.h"

namespace scoria::ir {

void remove_dead_code(Shader& shader);

// From here on, kWeak instructions keep their operands.
void strengthen_inspections(Shader& shader);

}  // namespace scoria::ir
