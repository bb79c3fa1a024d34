// Copies a shader through the builder, turning variables into SSA values and unrolling loops on the way.
#pragma once

#include "shader_jit/ir/ir.h"
#include "shader_jit/ir/long_copies.h"

namespace scoria::ir {

struct RebuildOptions {
  bool unroll = false;
  // Places every variable that is left, and fuses multiply-adds.
  bool final = false;
  std::map<Value, LongCopy> long_copies = {};  // to be made loops
};

void rebuild(Shader& shader, const RebuildOptions& options);

}  // namespace scoria::ir
