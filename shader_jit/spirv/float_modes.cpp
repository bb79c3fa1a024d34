#include "shader_jit/spirv/float_modes.h"

#include <utility>

#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {

// These modes hold for the operations in constants too.
void FloatModes::read_float_modes(Id entry_function) {
  for (const Instruction& inst : module_.globals()) {
    inst_ = inst;
    if (inst.opcode != spv::Op::OpExecutionMode || inst[0] != entry_function) continue;
    if (inst.as<spv::ExecutionMode>(1) == spv::ExecutionMode::DenormFlushToZero) flushes_.add(inst[2]);
    if (inst.as<spv::ExecutionMode>(1) == spv::ExecutionMode::RoundingModeRTZ) rounds_toward_zero_.add(inst[2]);
  }
}

uint8_t FloatModes::float_flags() const {
  using enum spv::FPFastMathModeMask;
  if (rounds_toward_zero_.has(result_type().scalar)) return kTowardZero;
  if (module_.has({inst_[1]}, spv::Decoration::NoContraction)) return 0;
  const uint32_t mode = module_.decoration({inst_[1]}, spv::Decoration::FPFastMathMode).value_or(fast_math_);
  const auto allows = [&](spv::FPFastMathModeMask bits) { return (~mode & static_cast<uint32_t>(bits)) == 0; };
  return (allows(AllowContract) ? ir::kFusable : 0) | (allows(NotNaN | NotInf | NSZ) ? ir::kOrdinary : 0);
}

ir::Rounding FloatModes::rounding() const {
  const std::optional<uint32_t> own = module_.decoration({inst_[1]}, spv::Decoration::FPRoundingMode);
  if (own) return static_cast<ir::Rounding>(*own & 3);
  return rounds_toward_zero_.has(result_type().scalar) ? ir::Rounding::TowardZero : ir::Rounding::NearestEven;
}

void FloatModes::flush_operand(Scalars& values) {
  if (!flushes_operands_) return;
  for (Expr& value : values) {
    if (!flushes_.has(value.type()) || unflushed_.contains(value.value)) continue;
    const Expr exact = std::exchange(value, flush_denormal(value));
    unflushed_.emplace(value.value, exact);
  }
}

std::optional<Expr> FloatModes::unflushed(Expr value) const {
  const auto exact = unflushed_.find(value.value);
  return exact != unflushed_.end() ? std::optional(exact->second) : std::nullopt;
}

bool FloatModes::with_flushing(FunctionRef<bool()> lower) {
  if (flushes_.empty()) return lower();
  flushes_operands_ = true;
  const bool known = lower();
  if (known) define(scalars(1));
  flushes_operands_ = false;
  return known;
}

}  // namespace scoria::spirv
