// The sRGB transfer function for 8-bit channels in generated code.
#pragma once

#include "shader_jit/codegen/value.h"

namespace scoria::jit {

// Fixed-point channels are U16 numbers in which 255 * 256 is 1. This scale is that of unorm bytes over a power of two,
// so a byte gives the same float either way.
inline constexpr float kFixedChannelScale = 1.0f / 255 / 256;

// U16 lanes that hold 256 times a code, as linear fixed-point channels. The ends are exact, and the error is
// below a twentieth of the step to the next code.
Val srgb_to_linear_fixed(Val x);

// F32 as I32 codes: the nearest, unless the value is within 0.004 of halfway between two. NaN gives 0.
Val linear_to_srgb(Val linear);

}  // namespace scoria::jit
