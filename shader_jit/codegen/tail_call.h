// Leaves a routine from anywhere in it. Generated code has no unwind tables, so nothing can be thrown through it.
#pragma once

#include "shader_jit/codegen/value.h"

namespace scoria::jit {

// Drops the routine's frame and jumps to `function`, which takes the routine's parameter and may throw to its caller.
// Not for an outlined function.
void leave_through(Val function);

}  // namespace scoria::jit
