// The conversions of value.h.
#include <cmath>

#include "shader_jit/codegen/module_state.h"
#include "shader_jit/codegen/packed.h"
#include "shader_jit/codegen/soft_float.h"

namespace scoria::jit {
namespace {

Val cast(LLVMOpcode op, Val a, Type to) { return wrap(LLVMBuildCast(code(), op, raw(a), llvm_type(to), ""), to); }

LLVMTypeRef half_type(uint32_t lanes) {
  LLVMTypeRef half = LLVMHalfTypeInContext(module_state().context);
  return lanes > 1 ? LLVMVectorType(half, lanes) : half;
}

Val half_to_float(Val a) {
  if (!cpu().half_conversions) return soft_half_to_float(a);
  LLVMValueRef half = LLVMBuildBitCast(code(), raw(a), half_type(a.lanes()), "");
  return wrap(LLVMBuildFPExt(code(), half, llvm_type(kF32[a.lanes()]), ""), kF32[a.lanes()]);
}

// The half that `value` was widened from, or null.
LLVMValueRef narrow_source(LLVMValueRef value) {
  return LLVMIsAFPExtInst(value) != nullptr ? LLVMGetOperand(value, 0) : nullptr;
}

// A float has enough bits that a sum, product or quotient of halves comes out the same when it is rounded twice.
LLVMValueRef done_in_halves(LLVMValueRef value) {
  if (!cpu().half_arithmetic || LLVMIsABinaryOperator(value) == nullptr) return nullptr;
  LLVMValueRef a = narrow_source(LLVMGetOperand(value, 0));
  LLVMValueRef b = narrow_source(LLVMGetOperand(value, 1));
  return a != nullptr && b != nullptr ? LLVMBuildBinOp(code(), LLVMGetInstructionOpcode(value), a, b, "") : nullptr;
}

Val float_to_half(Val a) {
  if (!cpu().half_conversions) return soft_float_to_half(a);
  LLVMValueRef half = done_in_halves(raw(a));
  if (half == nullptr) half = LLVMBuildFPTrunc(code(), raw(a), half_type(a.lanes()), "");
  return wrap(LLVMBuildBitCast(code(), half, llvm_type(kF16[a.lanes()]), ""), kF16[a.lanes()]);
}

Val float_to_integer(Val a, Type to) {
  if (to.bits() < 32) return to.is_signed() ? convert(convert(a, kI32), to) : narrow_saturate(convert(a, kU32), to);
  const double limit = std::ldexp(1.0, static_cast<int>(to.bits()) - (to.is_signed() ? 1 : 0));
  if (!to.is_signed()) return select(a >= limit, ~zero(to), cast(LLVMFPToUI, max(a, 0), to));
  if (a.kind() == Kind::F32 && to.kind == Kind::I32 && LLVMIsConstant(raw(a)) == 0)
    return packed_by_register(Packed::TruncateToInt, a, {}, kI32);
  return select(abs(a) < limit, cast(LLVMFPToSI, a, to), constant_bits(to, uint64_t{1} << (to.bits() - 1)));
}

}  // namespace

Val convert(Val a, Type to) {
  const Type from = a.type();
  to = from.with_kind(to);
  a = wrap(raw(a), from);
  if (from == to) return a;
  if (from.kind == Kind::F16) return convert(half_to_float(a), to);
  if (to.kind == Kind::F16) return float_to_half(convert(a, kF32));
  if (from.kind == Kind::Bool) return select(a, constant(to, 1), zero(to));
  if (to.kind == Kind::Bool) return a != 0;
  if (from.kind == Kind::Ptr) return cast(LLVMPtrToInt, a, to);
  if (to.kind == Kind::Ptr) return cast(LLVMIntToPtr, a, to);
  if (from.is_float()) {
    if (to.is_integer()) return float_to_integer(a, to);
    return cast(to.bits() > from.bits() ? LLVMFPExt : LLVMFPTrunc, a, to);
  }
  if (to.is_float()) return cast(from.is_signed() ? LLVMSIToFP : LLVMUIToFP, a, to);
  if (to.bits() == from.bits()) return wrap(raw(a), to);
  if (to.bits() < from.bits()) return cast(LLVMTrunc, a, to);
  return cast(from.is_signed() ? LLVMSExt : LLVMZExt, a, to);
}

Val round_to_int(Val a) {
  require(a.kind() == Kind::F32, "round_to_int of another kind");
  return packed_by_register(Packed::RoundToInt, a, {}, kI32);
}

Val round_bounded(Val a) {
  require(a.kind() == Kind::F32, "round_bounded of another kind");
  return packed_by_register(Packed::RoundBounded, a, {}, kI32);
}

Val narrow_saturate(Val a, Type to) {
  require(a.type().is_integer() && to.is_integer() && to.bits() < a.type().bits(), "narrow_saturate of another kind");
  const int64_t highest = (int64_t{1} << (to.bits() - (to.is_signed() ? 1 : 0))) - 1;
  if (a.type().is_signed()) a = max(a, to.is_signed() ? -highest - 1 : 0);
  return convert(min(a, highest), to);
}

Val pack_saturate(Val a, Val b, Type to) {
  unify(a, b);
  require(
      a.type().is_integer() && a.type().bits() <= 32 && to.bits() * 2 == a.type().bits() && a.type().bytes() % 16 == 0,
      "pack_saturate of another type");
  const Packed narrow = to.is_signed() ? Packed::PackI8 : Packed::PackU8;
  const Packed wide = to.is_signed() ? Packed::PackI16 : Packed::PackU16;
  return packed_by_register(to.bits() == 8 ? narrow : wide, a, b, to);
}

Val bitcast(Val a, Type to) {
  const Type from = a.type();
  if (from.kind == to.kind && (!to.is_vector() || to == from)) return wrap(raw(a), from);
  require(from.kind != Kind::Bool && to.kind != Kind::Bool && to.kind != Kind::Void, "a bitcast of Bool");
  if (from.kind == Kind::Ptr) return bitcast(convert(a, kU64), to);
  if (to.kind == Kind::Ptr) return convert(bitcast(a, kU64), kPtr);
  if (!to.is_vector()) to = to[from.bytes() / to.bytes()];
  require(to.bytes() == from.bytes(), "a bitcast between sizes");
  return cast(LLVMBitCast, a, to);
}

}  // namespace scoria::jit
