// The 16-bit floats that are the upper half of an F32. They are held as I16, and only converted and multiplied.
#pragma once

#include "shader_jit/ir/maths.h"
#include "shader_jit/spirv/family.h"

namespace scoria::spirv {

Expr from_bfloat(Expr bits);  // to F32
// From any float type.
Expr to_bfloat(Expr value, ir::Rounding rounding = ir::Rounding::NearestEven);

class BrainFloats : public Family {
 public:
  using Family::Family;

  // For an instruction of the arithmetic family. Returns false if it neither takes nor gives such floats.
  bool lower();

 private:
  Expr convert(Expr value, bool from_bfloats);
};

}  // namespace scoria::spirv
