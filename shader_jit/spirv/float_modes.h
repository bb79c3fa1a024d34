// What the execution modes and decorations allow or require of floating-point arithmetic.
#pragma once

#include <unordered_map>

#include "core/common/function_ref.h"
#include "shader_jit/ir/maths.h"
#include "shader_jit/spirv/family.h"
#include "shader_jit/spirv/float_controls.h"

namespace scoria::spirv {

class FloatModes : public Family {
 public:
  using Family::Family;

  void read_float_modes(Id entry_function);
  // `allowed` is an FPFastMathMode.
  void limit_fast_math(uint32_t allowed) { fast_math_ &= allowed; }
  // Those of the current instruction.
  uint8_t float_flags() const;
  ir::Rounding rounding() const;
  bool flushes_denormals(ir::Type type) const { return flushes_.has(type); }
  // Runs `lower` under DenormFlushToZero, and returns whether it knew the instruction.
  bool with_flushing(FunctionRef<bool()> lower);
  // It does nothing outside with_flushing().
  void flush_operand(Scalars& values);
  // What `value` was before it was flushed, if it was.
  std::optional<Expr> unflushed(Expr value) const;

 private:
  uint32_t fast_math_ = ~0u;  // an FPFastMathMode: what every float type allows by default
  FloatTypes flushes_;
  FloatTypes rounds_toward_zero_;
  bool flushes_operands_ = false;
  std::unordered_map<ir::Value, Expr> unflushed_;  // by the flushed value
};

}  // namespace scoria::spirv
