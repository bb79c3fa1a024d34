// The operators and the integer and floating-point functions of value.h.
#include <bit>
#include <cmath>

#include "shader_jit/codegen/module_state.h"
#include "shader_jit/codegen/packed.h"
#include "shader_jit/codegen/soft_float.h"

namespace scoria::jit {
namespace {

constexpr Type twice_as_wide(Type type) { return {static_cast<Kind>(static_cast<int>(type.kind) + 2), type.lanes}; }

void require_number(Val a) {
  require(a.type().is_integer() || a.kind() == Kind::F32 || a.kind() == Kind::F64, "arithmetic on Bool, F16 or Ptr");
}

Val binary(Val a, Val b, LLVMOpcode integer_op, LLVMOpcode float_op) {
  require_number(a);
  return wrap(LLVMBuildBinOp(code(), a.type().is_float() ? float_op : integer_op, raw(a), raw(b), ""), a.type());
}

Val bitwise(Val a, Val b, LLVMOpcode op) {
  require(a.type().is_integer() || a.kind() == Kind::Bool, "a bitwise operation on a float or Ptr");
  return wrap(LLVMBuildBinOp(code(), op, raw(a), raw(b), ""), a.type());
}

bool is_zero(Val a) { return !a.type().is_float() && known_bits(a) == 0; }
bool is_all_ones(Val a) { return a.type().bits() <= 64 && known_bits(a) == ~uint64_t{0} >> (64 - a.type().bits()); }

Val lowest(Type type) { return constant_bits(type, uint64_t{1} << (type.bits() - 1)); }

// Doubles hold 32-bit quotients exactly enough to truncate, and divide a vector at a time.
Val vector_quotient(Val a, Val b) {
  if (a.type().bits() < 32) {
    const Val quotient = convert(convert(a, kI32), kF32) / convert(convert(b, kI32), kF32);
    return convert(convert(quotient, kI32), a.type());
  }
  const Val quotient = convert(a, kF64) / convert(b, kF64);
  const LLVMOpcode op = a.type().is_signed() ? LLVMFPToSI : LLVMFPToUI;
  return wrap(LLVMBuildCast(code(), op, raw(quotient), llvm_type(a.type()), ""), a.type());
}

Val divide(Val a, Val b, bool remainder) {
  require(a.type().is_integer() && a.type().bits() <= 64, "integer division of another kind");
  const bool is_signed = a.type().is_signed();
  const bool constant_divisor = known_bits(b).has_value() && !is_zero(b) && !(is_signed && is_all_ones(b));
  if (!constant_divisor) {
    Val traps = b == 0;
    if (is_signed) traps |= (a == lowest(a.type())) & (b == -1);
    b = select(traps, 1, b);
    if (a.is_vector() && a.type().bits() <= 32)
      return remainder ? a - vector_quotient(a, b) * b : vector_quotient(a, b);
  }
  if (remainder) return bitwise(a, b, is_signed ? LLVMSRem : LLVMURem);
  return bitwise(a, b, is_signed ? LLVMSDiv : LLVMUDiv);
}

Val shift(Val a, Val count, LLVMOpcode op) {
  a = constant(a.type(), a);
  count = convert(count, a.type().element()) & (a.type().bits() - 1);
  unify(a, count);
  return is_zero(count) ? a : bitwise(a, count, op);
}

LLVMValueRef compare(Val a, Val b, LLVMIntPredicate if_signed, LLVMIntPredicate if_unsigned,
                     LLVMRealPredicate if_float) {
  require(a.kind() != Kind::F16, "a comparison of F16");
  if (a.type().is_float()) return LLVMBuildFCmp(code(), if_float, raw(a), raw(b), "");
  return LLVMBuildICmp(code(), a.type().is_signed() ? if_signed : if_unsigned, raw(a), raw(b), "");
}

Val comparison(Val a, Val b, LLVMIntPredicate if_signed, LLVMIntPredicate if_unsigned, LLVMRealPredicate if_float) {
  unify(a, b);
  return wrap_condition(compare(a, b, if_signed, if_unsigned, if_float), a.lanes());
}

Val unary_intrinsic(const char* name, Val a) {
  return wrap(intrinsic(name, {llvm_type(a.type())}, {raw(a)}), a.type());
}

Val float_intrinsic(const char* name, Val a) {
  require(a.kind() == Kind::F32 || a.kind() == Kind::F64, "a float function of another kind");
  return unary_intrinsic(name, a);
}

Val integer_intrinsic(const char* if_signed, const char* if_unsigned, Val a, Val b) {
  unify(a, b);
  require(a.type().is_integer(), "an integer function of another kind");
  return wrap(intrinsic(a.type().is_signed() ? if_signed : if_unsigned, {llvm_type(a.type())}, {raw(a), raw(b)}),
              a.type());
}

// For the intrinsics whose second operand says whether an edge case is undefined.
Val total_intrinsic(const char* name, Val a) {
  require(a.type().is_integer(), "an integer function of another kind");
  return wrap(intrinsic(name, {llvm_type(a.type())}, {raw(a), raw(false)}), a.type());
}

// Whether the choice between `bound` and any other value is that of IEEE 754, for which -0 is less than 0.
bool is_plain_bound(Val bound, bool least) {
  const std::optional<uint64_t> bits = known_bits(bound);
  if (!bits || bound.kind() != Kind::F32) return false;
  const auto number = std::bit_cast<float>(static_cast<uint32_t>(*bits));
  return number == 0 ? std::signbit(number) == least : !std::isnan(number);
}

Val extremum(Val a, Val b, bool least) {
  unify(a, b);
  require_number(a);
  const bool folds = LLVMIsConstant(raw(a)) != 0 && LLVMIsConstant(raw(b)) != 0;
  // LLVM would make a choice of zero into a comparison and a mask.
  if (!folds && a.kind() == Kind::F32 && a.lanes() % 8 == 0 && known_bits(b) == 0 && cpu().register_lanes() == 8) {
    return packed_by_register(least ? Packed::Least : Packed::Greatest, a, b, kF32);
  }
  if (!folds && cpu().number_extrema && is_plain_bound(b, least)) {
    return wrap(intrinsic(least ? "llvm.minimumnum" : "llvm.maximumnum", {llvm_type(a.type())}, {raw(a), raw(b)}),
                a.type());
  }
  if (a.type().is_float() || folds) return select(least ? a < b : a > b, a, b);
  return least ? integer_intrinsic("llvm.smin", "llvm.umin", a, b) : integer_intrinsic("llvm.smax", "llvm.umax", a, b);
}

}  // namespace

Val operator+(Val a, Val b) {
  if (a.kind() == Kind::Ptr) {
    require(b.type().is_integer() && !b.is_vector(), "a pointer moves by a scalar integer");
    if (is_zero(b)) return a;
    LLVMValueRef offset = raw(convert(b, kI64));
    return wrap(LLVMBuildGEP2(code(), llvm_type(kU8), raw(a), &offset, 1, ""), kPtr);
  }
  unify(a, b);
  if (is_zero(a)) return b;
  return is_zero(b) ? a : binary(a, b, LLVMAdd, LLVMFAdd);
}

Val operator-(Val a, Val b) {
  if (a.kind() == Kind::Ptr) return b.kind() == Kind::Ptr ? convert(a, kI64) - convert(b, kI64) : a + -convert(b, kI64);
  unify(a, b);
  return is_zero(b) ? a : binary(a, b, LLVMSub, LLVMFSub);
}

Val operator*(Val a, Val b) {
  unify(a, b);
  if (is_zero(a)) return a;
  return is_zero(b) ? b : binary(a, b, LLVMMul, LLVMFMul);
}

Val operator/(Val a, Val b) {
  unify(a, b);
  return a.type().is_float() ? binary(a, b, LLVMSDiv, LLVMFDiv) : divide(a, b, false);
}

Val operator%(Val a, Val b) {
  unify(a, b);
  return divide(a, b, true);
}

Val operator-(Val a) {
  require_number(a);
  return wrap(a.type().is_float() ? LLVMBuildFNeg(code(), raw(a), "") : LLVMBuildNeg(code(), raw(a), ""), a.type());
}

Val operator&(Val a, Val b) {
  unify(a, b);
  if (is_zero(a) || is_all_ones(b)) return a;
  return is_zero(b) || is_all_ones(a) ? b : bitwise(a, b, LLVMAnd);
}

Val operator|(Val a, Val b) {
  unify(a, b);
  if (is_zero(b) || is_all_ones(a)) return a;
  return is_zero(a) || is_all_ones(b) ? b : bitwise(a, b, LLVMOr);
}

Val operator^(Val a, Val b) {
  unify(a, b);
  return bitwise(a, b, LLVMXor);
}

Val operator~(Val a) { return bitwise(a, wrap(LLVMConstAllOnes(llvm_type(a.type())), a.type()), LLVMXor); }
Val operator!(Val a) { return a.kind() == Kind::Bool ? ~a : a == 0; }
Val operator<<(Val a, Val count) { return shift(a, count, LLVMShl); }
Val operator>>(Val a, Val count) { return shift(a, count, a.type().is_signed() ? LLVMAShr : LLVMLShr); }

Val operator==(Val a, Val b) { return comparison(a, b, LLVMIntEQ, LLVMIntEQ, LLVMRealOEQ); }
Val operator!=(Val a, Val b) { return comparison(a, b, LLVMIntNE, LLVMIntNE, LLVMRealUNE); }
Val operator<(Val a, Val b) { return comparison(a, b, LLVMIntSLT, LLVMIntULT, LLVMRealOLT); }
Val operator<=(Val a, Val b) { return comparison(a, b, LLVMIntSLE, LLVMIntULE, LLVMRealOLE); }
Val operator>(Val a, Val b) { return comparison(a, b, LLVMIntSGT, LLVMIntUGT, LLVMRealOGT); }
Val operator>=(Val a, Val b) { return comparison(a, b, LLVMIntSGE, LLVMIntUGE, LLVMRealOGE); }

Val select(Val condition, Val if_true, Val if_false) {
  unify(if_true, if_false);
  if (condition.is_vector()) {
    if_true = broadcast(if_true, condition.lanes());
    if_false = broadcast(if_false, condition.lanes());
  }
  if (const auto known = known_bits(condition)) return *known != 0 ? if_true : if_false;
  if (if_true.same_as(if_false)) return if_true;
  if (if_true.kind() == Kind::Bool && condition.is_vector()) return (condition & if_true) | (~condition & if_false);
  LLVMValueRef test = raw_condition(condition);
  // LLVM would see a least or greatest here, whose instruction has other rules for signalling NaNs and for zeros.
  if (cpu().number_extrema && if_true.type().is_float() && LLVMIsAFCmpInst(test) != nullptr) {
    test = LLVMBuildFreeze(code(), test, "");
  }
  return wrap(LLVMBuildSelect(code(), test, raw(if_true), raw(if_false), ""), if_true.type());
}

Val min(Val a, Val b) { return extremum(a, b, true); }
Val max(Val a, Val b) { return extremum(a, b, false); }

Val abs(Val a) {
  if (a.type().is_float()) return float_intrinsic("llvm.fabs", a);
  return a.type().is_signed() ? total_intrinsic("llvm.abs", a) : a;
}

Val fma(Val a, Val b, Val c) {
  if (is_literal(a) && is_literal(b)) unify(a, c);
  unify(a, b);
  unify(a, c);
  unify(a, b);
  require(a.kind() == Kind::F32 || a.kind() == Kind::F64, "fma of another kind");
  if (!cpu().fused_multiply_add) return soft_fma(a, b, c);
  return wrap(intrinsic("llvm.fma", {llvm_type(a.type())}, {raw(a), raw(b), raw(c)}), a.type());
}

Val sqrt(Val a) { return float_intrinsic("llvm.sqrt", a); }
Val floor(Val a) { return float_intrinsic("llvm.floor", a); }
Val ceil(Val a) { return float_intrinsic("llvm.ceil", a); }
Val round_toward_zero(Val a) { return float_intrinsic("llvm.trunc", a); }
Val round_even(Val a) { return float_intrinsic("llvm.roundeven", a); }

Val copy_sign(Val magnitude, Val sign) {
  unify(magnitude, sign);
  require(sign.kind() == Kind::F32 || sign.kind() == Kind::F64, "copy_sign of another kind");
  return wrap(intrinsic("llvm.copysign", {llvm_type(sign.type())}, {raw(magnitude), raw(sign)}), sign.type());
}

Val mul_wide(Val a, Val b) {
  unify(a, b);
  require(a.type().is_integer() && a.type().bits() <= 64, "a wide product of another kind");
  return convert(a, twice_as_wide(a.type())) * convert(b, twice_as_wide(a.type()));
}

Val mul_high(Val a, Val b) {
  unify(a, b);
  if (a.type().bits() == 16) {
    return packed_by_register(a.type().is_signed() ? Packed::MultiplyHighI16 : Packed::MultiplyHighU16, a, b,
                              a.type().element());
  }
  const bool has_wide_product = a.type().bits() < 64 || (!a.is_vector() && !module_state().interpreted);
  if (has_wide_product) return convert(mul_wide(a, b) >> a.type().bits(), a.type());

  constexpr uint64_t kLow = 0xffffffff;
  const Val x = as_unsigned(a);
  const Val y = as_unsigned(b);
  const Val middle = (x >> 32) * (y & kLow) + (((x & kLow) * (y & kLow)) >> 32);
  const Val high = (x >> 32) * (y >> 32) + (middle >> 32) + (((x & kLow) * (y >> 32) + (middle & kLow)) >> 32);
  return a.type().is_signed() ? as_signed(high) - ((a >> 63) & b) - ((b >> 63) & a) : high;
}

Val mul_add_pairs(Val a, Val b) {
  unify(a, b);
  require(a.type().is_integer() && a.type().bits() <= 16 && a.lanes() % 2 == 0, "mul_add_pairs of another type");
  if (a.type().bits() == 16) return packed_by_register(Packed::MultiplyAddPairs16, a, b, kI32);
  return packed_by_register(Packed::MultiplyAddPairs8, a, b, kI16);
}

Val dot_bytes(Val a, Val b) {
  unify(a, b);
  require(a.type().is_integer() && a.type().bits() == 32, "dot_bytes of another kind");
  const bool is_signed = a.type().is_signed();
  if (!a.is_vector()) {
    Val sum = zero(a.type());
    for (int shift = 0; shift < 32; shift += 8) sum += (a << shift >> 24) * (b << shift >> 24);
    return sum;
  }
  if (cpu().dot_products) {
    return packed_by_register(is_signed ? Packed::DotI8 : Packed::DotU8, a, b, a.type().element());
  }
  const Val x = bitcast(a, is_signed ? kI16 : kU16);
  const Val y = bitcast(b, is_signed ? kI16 : kU16);
  return convert(mul_add_pairs(x << 8 >> 8, y << 8 >> 8) + mul_add_pairs(x >> 8, y >> 8), a.type());
}

Val add_saturate(Val a, Val b) { return integer_intrinsic("llvm.sadd.sat", "llvm.uadd.sat", a, b); }
Val sub_saturate(Val a, Val b) { return integer_intrinsic("llvm.ssub.sat", "llvm.usub.sat", a, b); }

Val average(Val a, Val b) {
  unify(a, b);
  return (a | b) - ((a ^ b) >> 1);
}

Val bit_count(Val a) { return unary_intrinsic("llvm.ctpop", a); }
Val bit_reverse(Val a) { return unary_intrinsic("llvm.bitreverse", a); }
Val leading_zeros(Val a) { return total_intrinsic("llvm.ctlz", a); }
Val trailing_zeros(Val a) { return total_intrinsic("llvm.cttz", a); }

}  // namespace scoria::jit
