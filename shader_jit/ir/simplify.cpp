// The builder's algebraic rules. Apart from what kFusable and kOrdinary allow, each keeps the result's bits for every
// input but a signalling NaN.
#include <bit>
#include <cmath>

#include "shader_jit/ir/builder.h"
#include "shader_jit/ir/fold.h"

namespace scoria::ir {

bool Builder::is_number(Value value, double number) const {
  return is_constant(value) && bits(value) == float_bits(type(value), number);
}

Value Builder::simplify(Op op, Type type, Value a, Value b, Value c, uint8_t flags) {
  if (op == Op::Select) return simplify_select(a, b, c);
  if (op > Op::Select) return simplify_conversion(op, type, a);
  if (op >= Op::Equal) return simplify_comparison(op, a, b);
  return is_float(type) ? simplify_float(op, a, b, c, flags) : simplify_integer(op, a, b);
}

Value Builder::simplify_integer(Op op, Value a, Value b) {
  if (is_constant(b)) return simplify_with_constant(op, a, b);
  const auto adds_constant = [&](Value value) { return is(value, Op::Add) && is_constant(shader_.arg(value, 1)); };
  switch (op) {
    case Op::Not: {
      if (is(a, Op::Not)) return shader_.arg(a, 0);
      const Op test = shader_[a].op;
      if (test < Op::Equal || test > Op::FNotEqual) return kNone;
      const Value x = shader_.arg(a, 0);
      const Value y = shader_.arg(a, 1);
      constexpr Op kOpposite[] = {Op::NotEqual,   Op::Equal, Op::ULessEqual, Op::ULess,
                                  Op::SLessEqual, Op::SLess, Op::FNotEqual,  Op::FEqual};
      return this->op(kOpposite[static_cast<int>(test) - static_cast<int>(Op::Equal)], y, x);
    }
    case Op::Add:
      // Constants rise to the top of a sum, where an address can absorb them.
      if (adds_constant(b)) std::swap(a, b);
      if (!adds_constant(a)) return kNone;
      return this->op(Op::Add, this->op(Op::Add, shader_.arg(a, 0), b), shader_.arg(a, 1));
    case Op::Sub:
    case Op::Xor:
      return a == b ? constant(type(a), 0) : kNone;
    case Op::And:
    case Op::Or:
    case Op::UMin:
    case Op::UMax:
    case Op::SMin:
    case Op::SMax:
      return a == b ? a : kNone;
    default:
      return kNone;
  }
}

Value Builder::simplify_with_constant(Op op, Value a, Value b) {
  const Type t = type(a);
  const uint64_t k = bits(b);
  const bool ones = k == type_mask(t);
  const Op inner = shader_[a].op;
  const bool nested = is_arithmetic(inner) && shader_[a].arg_count == 2 && is_constant(shader_.arg(a, 1));
  const Value x = nested ? shader_.arg(a, 0) : kNone;
  const Value j = nested ? shader_.arg(a, 1) : kNone;
  const bool associative = op == Op::Add || op == Op::Mul || op == Op::And || op == Op::Or || op == Op::Xor;
  if (nested && associative && inner == op) return this->op(op, x, this->op(op, j, b));
  switch (op) {
    case Op::Add:
      return k == 0 ? a : kNone;
    case Op::Sub:
      return this->op(Op::Add, a, constant(t, 0 - k));
    case Op::Mul:
      if (k <= 1) return k == 0 ? b : a;
      if (nested && inner == Op::Add) return this->op(Op::Add, this->op(Op::Mul, x, b), this->op(Op::Mul, j, b));
      return kNone;
    case Op::UDiv:
      return std::has_single_bit(k) ? this->op(Op::LShr, a, constant(t, static_cast<uint64_t>(std::countr_zero(k))))
                                    : kNone;
    case Op::URem:
      return std::has_single_bit(k) ? this->op(Op::And, a, constant(t, k - 1)) : kNone;
    case Op::SDiv:
      return k == 1 ? a : kNone;
    case Op::And:
      return k == 0 ? b : ones ? a : kNone;
    case Op::Or:
      return k == 0 ? a : ones ? b : kNone;
    case Op::Xor:
      return k == 0 ? a : ones ? this->op(Op::Not, a) : kNone;
    case Op::Shl:
    case Op::LShr:
    case Op::AShr:
      return k % bit_width(t) == 0 ? a : kNone;
    default:
      return kNone;
  }
}

Value Builder::simplify_float(Op op, Value a, Value b, Value c, uint8_t flags) {
  const bool by_zero = (flags & kOrdinary) != 0 && (is_number(b, 0.0) || is_number(b, -0.0));
  switch (op) {
    case Op::FAdd:
    case Op::FSub:
      if (by_zero || is_number(b, op == Op::FAdd ? -0.0 : 0.0)) return a;
      return fuse_ && (flags & kFusable) != 0 ? fuse(op, a, b) : kNone;
    case Op::FMul:
      return by_zero ? b : is_number(b, 1) ? a : kNone;
    case Op::Fma:
      return is_number(b, 1) ? this->op(Op::FAdd, a, c) : kNone;
    case Op::FDiv: {
      if (!is_constant(b)) return kNone;
      int exponent = 0;
      const double divisor = float_value(type(b), bits(b));
      const bool power_of_two = std::fabs(std::frexp(divisor, &exponent)) == 0.5 && std::abs(exponent) < 120;
      return power_of_two ? this->op(Op::FMul, a, number(type(b), 1 / divisor)) : kNone;
    }
    case Op::FNeg:
      return is(a, Op::FNeg) ? shader_.arg(a, 0) : kNone;
    case Op::FAbs:
      return is(a, Op::FNeg) || is(a, Op::FAbs) ? this->op(Op::FAbs, shader_.arg(a, 0)) : kNone;
    default:
      return kNone;
  }
}

// The choice looks only at the expression, never at who else uses the product, so it is the same in every shader
// and variant that computes the expression.
Value Builder::fuse(Op op, Value a, Value b) {
  const auto can_fuse = [&](Value product, Value other) {
    if (!is(product, Op::FMul) || (shader_[product].flags & kFusable) == 0 || product == other) return false;
    // x - floor(x) must see the same x twice.
    const bool rounds = shader_[other].op >= Op::Floor && shader_[other].op <= Op::RoundEven;
    return !rounds || shader_.arg(other, 0) != product;
  };
  const auto signed_term = [&](Value value) { return op == Op::FSub ? this->op(Op::FNeg, value) : value; };
  if (can_fuse(b, a)) return this->op(Op::Fma, shader_.arg(b, 0), signed_term(shader_.arg(b, 1)), a);
  if (can_fuse(a, b)) return this->op(Op::Fma, shader_.arg(a, 0), shader_.arg(a, 1), signed_term(b));
  return kNone;
}

Value Builder::simplify_select(Value condition, Value a, Value b) {
  if (is_constant(condition)) return bits(condition) != 0 ? a : b;
  if (is(condition, Op::Not)) return select(shader_.arg(condition, 0), b, a);
  if (is(a, Op::Select) && shader_.arg(a, 0) == condition) return select(condition, shader_.arg(a, 1), b);
  if (is(b, Op::Select) && shader_.arg(b, 0) == condition) return select(condition, a, shader_.arg(b, 2));
  if (a == b) return a;
  if (type(a) != Type::Bool) return kNone;
  if (a == condition) return op(Op::Or, condition, b);
  if (b == condition) return op(Op::And, condition, a);
  if (is_constant(a)) return bits(a) != 0 ? op(Op::Or, condition, b) : op(Op::And, op(Op::Not, condition), b);
  if (is_constant(b)) return bits(b) != 0 ? op(Op::Or, op(Op::Not, condition), a) : op(Op::And, condition, a);
  return kNone;
}

Value Builder::simplify_comparison(Op op, Value a, Value b) {
  if (a == b && is_integer(type(a))) return boolean(op == Op::Equal || op == Op::ULessEqual || op == Op::SLessEqual);
  // A Boolean that went through a number comes back.
  if (is_constant(b) && is(a, Op::Select) && is_constant(shader_.arg(a, 1)) && is_constant(shader_.arg(a, 2))) {
    const Value if_true = this->op(op, shader_.arg(a, 1), b);
    return select(shader_.arg(a, 0), if_true, this->op(op, shader_.arg(a, 2), b));
  }
  return kNone;
}

Value Builder::simplify_conversion(Op op, Type type, Value a) {
  const Op inner = shader_[a].op;
  const bool undone = (op == Op::Bitcast && inner == Op::Bitcast) ||
                      (op == Op::Trunc && (inner == Op::ZExt || inner == Op::SExt)) ||
                      (op == Op::FConvert && inner == Op::FConvert && type < this->type(a));
  return undone && this->type(shader_.arg(a, 0)) == type ? shader_.arg(a, 0) : kNone;
}

}  // namespace scoria::ir
