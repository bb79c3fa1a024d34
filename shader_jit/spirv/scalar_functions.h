// The SPIR-V and GLSL.std.450 instructions that work on each component alone.
#pragma once

#include <cstdint>

#include "shader_jit/ir/maths.h"
#include "shader_jit/spirv/float_controls.h"
#include "shader_jit/spirv/module.h"

namespace scoria::spirv {

// An operand that the instruction does not have is kNone, which the builder refuses.
struct ScalarOperands {
  ir::Expr a, b, c, d;
  ir::Type result = ir::Type::Void;
  uint8_t flags = 0;  // kFusable and kOrdinary, as far as the instruction allows, or kTowardZero
  ir::Rounding rounding = ir::Rounding::NearestEven;
};

using ScalarFunction = ir::Expr (*)(const ScalarOperands&);

// Each returns null for any other instruction. The GLSL.std.450 functions take F32 in place of F16.
ScalarFunction core_function(spv::Op opcode);
ScalarFunction glsl_function(uint32_t number);
ScalarFunction trinary_function(uint32_t number);  // of SPV_AMD_shader_trinary_minmax

ir::Expr add_saturating(ir::Expr a, ir::Expr b, bool is_signed);
// They prefer the operand that is not NaN, and put -0 below 0.
ir::Expr smaller_number(ir::Expr a, ir::Expr b);
ir::Expr larger_number(ir::Expr a, ir::Expr b);

inline ir::Expr flagged(ir::Op op, ir::Expr a, ir::Expr b, uint8_t flags) {
  if ((flags & kTowardZero) != 0) return apply_toward_zero(op, a, b);
  return a.with(a.builder->op(op, a.value, b.value, ir::kNone, flags));
}
// F16 becomes F32.
inline ir::Expr widen(ir::Expr x) { return x.type() == ir::Type::F16 ? convert_float(x, ir::Type::F32) : x; }
inline ir::Expr bool_to_word(ir::Expr x) { return select(x, x.with(x.builder->i32(1)), 0); }

}  // namespace scoria::spirv
