// A value with operators, so that an expansion reads like its formula. Each operator rounds once and is never fused.
#pragma once

#include "shader_jit/ir/builder.h"

namespace scoria::ir {

struct Expr {
  Builder* builder = nullptr;
  Value value = kNone;

  Type type() const { return builder->type(value); }
  Expr with(Value other) const { return {builder, other}; }
  // Constants of this value's type.
  Expr number(double n) const { return with(builder->number(type(), n)); }
  Expr pattern(uint64_t bits) const { return with(builder->constant(type(), bits)); }
  Expr apply(Op op) const { return with(builder->op(op, value)); }
  Expr apply(Op op, Expr b) const { return with(builder->op(op, value, b.value)); }
  Expr apply(Op op, Expr b, Expr c) const { return with(builder->op(op, value, b.value, c.value)); }
  Expr convert(Op op, Type to) const { return with(builder->convert(op, to, value)); }
  Expr as(Type to) const { return convert(Op::Bitcast, to); }
  Expr as_integer() const { return as(integer_type(bit_width(type()))); }
  // Truncates or extends an integer.
  Expr resize(Type to, bool is_signed = false) const {
    return convert(to < type() ? Op::Trunc : is_signed ? Op::SExt : Op::ZExt, to);
  }
};

// An operand that may be written as a number, which takes the type of the other operand.
class Operand {
 public:
  Operand(Expr expr) : expr_(expr) {}          // NOLINT(google-explicit-constructor)
  Operand(double number) : number_(number) {}  // NOLINT(google-explicit-constructor)
  Expr like(Expr other) const { return expr_.builder != nullptr ? expr_ : other.number(number_); }

 private:
  Expr expr_;
  double number_ = 0;
};

inline Expr by_type(Op on_float, Op on_integer, Expr a, Operand b) {
  return a.apply(is_float(a.type()) ? on_float : on_integer, b.like(a));
}

// Integer division, remainder and right shift are unsigned; integer order, minimum and maximum are signed.
inline Expr operator+(Expr a, Operand b) { return by_type(Op::FAdd, Op::Add, a, b); }
inline Expr operator-(Expr a, Operand b) { return by_type(Op::FSub, Op::Sub, a, b); }
inline Expr operator*(Expr a, Operand b) { return by_type(Op::FMul, Op::Mul, a, b); }
inline Expr operator/(Expr a, Operand b) { return by_type(Op::FDiv, Op::UDiv, a, b); }
inline Expr operator-(double a, Expr b) { return b.number(a) - b; }
inline Expr operator/(double a, Expr b) { return b.number(a) / b; }
inline Expr operator-(Expr a) { return is_float(a.type()) ? a.apply(Op::FNeg) : 0.0 - a; }
inline Expr operator%(Expr a, Operand b) { return a.apply(Op::URem, b.like(a)); }
inline Expr operator&(Expr a, Operand b) { return a.apply(Op::And, b.like(a)); }
inline Expr operator|(Expr a, Operand b) { return a.apply(Op::Or, b.like(a)); }
inline Expr operator^(Expr a, Operand b) { return a.apply(Op::Xor, b.like(a)); }
inline Expr operator~(Expr a) { return a.apply(Op::Not); }
inline Expr operator<<(Expr a, Operand b) { return a.apply(Op::Shl, b.like(a)); }
inline Expr operator>>(Expr a, Operand b) { return a.apply(Op::LShr, b.like(a)); }
inline Expr operator<(Expr a, Operand b) { return by_type(Op::FLess, Op::SLess, a, b); }
inline Expr operator<=(Expr a, Operand b) { return by_type(Op::FLessEqual, Op::SLessEqual, a, b); }
inline Expr operator>(Expr a, Operand b) { return b.like(a) < a; }
inline Expr operator>=(Expr a, Operand b) { return b.like(a) <= a; }
inline Expr equal(Expr a, Operand b) { return by_type(Op::FEqual, Op::Equal, a, b); }
inline Expr not_equal(Expr a, Operand b) { return by_type(Op::FNotEqual, Op::NotEqual, a, b); }
inline Expr min(Expr a, Operand b) { return by_type(Op::FMin, Op::SMin, a, b); }
inline Expr max(Expr a, Operand b) { return by_type(Op::FMax, Op::SMax, a, b); }
// NaN gives `low`.
inline Expr clamp(Expr a, Operand low, Operand high) { return min(max(a, low), high); }
inline Expr shift_right_signed(Expr a, Operand b) { return a.apply(Op::AShr, b.like(a)); }
inline Expr abs(Expr a) { return a.apply(Op::FAbs); }
inline Expr sqrt(Expr a) { return a.apply(Op::Sqrt); }
inline Expr floor(Expr a) { return a.apply(Op::Floor); }
inline Expr is_nan(Expr a) { return a.apply(Op::FNotEqual, a); }
inline Expr select(Expr condition, Expr a, Operand b) { return condition.apply(Op::Select, a, b.like(a)); }
inline Expr fma(Expr a, Operand b, Operand c) {
  const Expr factor = b.like(a);
  return a.apply(Op::Fma, factor, c.like(a));
}

}  // namespace scoria::ir
