// The SPIR-V and GLSL.std.450 instructions that work on each component alone.
#pragma once

#include <cstdint>

#include "shader_jit/ir/maths.h"
#include "shader_jit/spirv/module.h"

namespace scoria::spirv {

// An operand that the instruction does not have is kNone, which the builder refuses.
struct ScalarOperands {
  ir::Expr a, b, c, d;
  ir::Type result = ir::Type::Void;
  uint8_t flags = 0;  // kFusable and kOrdinary, as far as the instruction allows
  ir::Rounding rounding = ir::Rounding::NearestEven;
};

using ScalarFunction = ir::Expr (*)(const ScalarOperands&);

// Each returns null for any other instruction. The GLSL.std.450 functions take F32 in place of F16.
ScalarFunction core_function(spv::Op opcode);
ScalarFunction glsl_function(uint32_t number);

inline ir::Expr flagged(ir::Op op, ir::Expr a, ir::Expr b, uint8_t flags) {
  return a.with(a.builder->op(op, a.value, b.value, ir::kNone, flags));
}
// F16 becomes F32.
inline ir::Expr widen(ir::Expr x) { return x.type() == ir::Type::F16 ? convert_float(x, ir::Type::F32) : x; }
inline ir::Expr bool_to_word(ir::Expr x) { return select(x, x.with(x.builder->i32(1)), 0); }

}  // namespace scoria::spirv
