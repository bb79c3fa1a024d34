// The DenormFlushToZero and RoundingModeRTZ modes, built from operations that keep denormals and round to nearest.
// The CPU's own modes would not do: they cannot differ between widths, and would reach the code around the shader.
#pragma once

#include <cstdint>

#include "shader_jit/ir/expression.h"

namespace scoria::spirv {

// The float types for which a mode is declared.
class FloatTypes {
 public:
  void add(uint32_t width) { widths_ |= width & (16 | 32 | 64); }
  bool has(ir::Type type) const { return ir::is_float(type) && (widths_ & ir::bit_width(type)) != 0; }
  bool empty() const { return widths_ == 0; }

 private:
  uint32_t widths_ = 0;
};

// Joins ir::kFusable and ir::kOrdinary in the front end, and never reaches the IR.
constexpr uint8_t kTowardZero = 0x80;

ir::Expr flush_denormal(ir::Expr x);

// FAdd, FSub or FMul, of any float type.
ir::Expr apply_toward_zero(ir::Op op, ir::Expr a, ir::Expr b);
// a * b + c with one rounding, of any float type.
ir::Expr fused_multiply_add(ir::Expr a, ir::Expr b, ir::Expr c, bool toward_zero);
// Of F32 or F64.
ir::Expr ldexp_toward_zero(ir::Expr x, ir::Expr exponent);
// The I32 or I64 nearest toward zero whose conversion to `to` rounds nothing away.
ir::Expr truncate_to_precision(ir::Expr integer, bool is_signed, ir::Type to);

}  // namespace scoria::spirv
