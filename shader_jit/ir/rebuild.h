// Copies a shader through the builder, turning variables into SSA values and unrolling loops on the way.
#pragma once

#include "shader_jit/ir/ir.h"

namespace scoria::ir {

struct RebuildOptions {
  bool unroll = false;
  // Places every variable that is left, and fuses multiply-adds.
  bool final = false;
};

void rebuild(Shader& shader, const RebuildOptions& options);

}  // namespace scoria::ir
