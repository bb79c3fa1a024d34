// Generates the call with which a tapped fragment routine reports what became of four quads.
#pragma once

#include "shader_jit/stages/color_write.h"
#include "shader_jit/stages/fragment_output.h"

namespace scoria::jit {

// The samples that were left after each step.
struct CoverageSteps {
  Coverage shaded;
  Coverage masked;
  Coverage tested;
};

// `args` is the FragmentArgs and `group` its four quads.
void emit_fragment_tap(Val args, Val group, const ShaderOutputs& io, const CoverageSteps& steps);

}  // namespace scoria::jit
