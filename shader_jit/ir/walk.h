// Visits a shader's instructions in program order.
#pragma once

#include "shader_jit/ir/ir.h"

namespace scoria::ir {

template <typename Visit>
void for_each_instruction(const Shader& shader, const Visit& visit, RegionId region = kRootRegion) {
  for (const Value value : shader.regions[region]) {
    const Inst& inst = shader[value];
    visit(value, inst);
    if (has_body(inst.op)) for_each_instruction(shader, visit, inst.body());
    if (inst.op == Op::If) for_each_instruction(shader, visit, inst.else_body());
  }
}

inline bool has_loop(const Shader& shader) {
  bool found = false;
  for_each_instruction(shader, [&](Value /*value*/, const Inst& inst) { found |= inst.op == Op::Loop; });
  return found;
}

}  // namespace scoria::ir
