// Instructions that only rearrange scalars.
#pragma once

#include "shader_jit/spirv/family.h"

namespace scoria::spirv {

class Composites : public Family {
 public:
  using Family::Family;

  bool lower();

 private:
  void lower_bitcast();
};

}  // namespace scoria::spirv
