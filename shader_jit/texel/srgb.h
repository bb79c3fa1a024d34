// The sRGB transfer function for 8-bit channels in generated code.
#pragma once

#include "shader_jit/codegen/value.h"

namespace scoria::jit {

// The low 8 bits of U32 `codes` as linear F32, exactly rounded.
Val srgb_to_linear(Val codes);

// U16 lanes that hold 256 times a code, as linear values in which 255 * 256 is 1. The ends are exact, and the error is
// below a twentieth of the step to the next code.
Val srgb_to_linear_fixed(Val x);

// F32 as I32 codes: the nearest, unless the value is within 0.004 of halfway between two. NaN gives 0.
Val linear_to_srgb(Val linear);

}  // namespace scoria::jit
