// Atomic instructions, on memory and on texels.
#pragma once

#include "shader_jit/spirv/family.h"

namespace scoria::spirv {

class Atomics : public Family {
 public:
  using Family::Family;

  bool lower();

 private:
  Expr atomic(const Object& target, ir::AtomicOp op, ir::Type type, Expr value, Expr comparator);
  Expr flushing_atomic(const Object& target, ir::AtomicOp op, Expr value);
};

}  // namespace scoria::spirv
