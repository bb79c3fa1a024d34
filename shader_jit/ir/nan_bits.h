// Makes the bits of a shader's NaNs the same on every instruction set, compiled or interpreted.
#pragma once

#include "shader_jit/ir/ir.h"

namespace scoria::ir {

// Where a float's bits can be seen (in memory, in an image, as an integer or as an output), a NaN that arithmetic made
// becomes the positive quiet NaN with no payload. One that was only moved keeps its bits. Arithmetic itself gains no
// instruction. Outputs in `unseen_outputs` are left alone. Values keep their numbers.
void canonicalise_nans(Shader& shader, const SlotSet& unseen_outputs = {});

}  // namespace scoria::ir
