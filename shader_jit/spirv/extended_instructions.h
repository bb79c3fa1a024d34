// The extended instruction sets, of which GLSL.std.450 is the largest.
#pragma once

#include "shader_jit/spirv/family.h"

namespace scoria::spirv {

class ExtendedInstructions : public Family {
 public:
  using Family::Family;

  bool lower();

 private:
  void lower_glsl(uint32_t number);
  void lower_split(uint32_t number);
};

}  // namespace scoria::spirv
