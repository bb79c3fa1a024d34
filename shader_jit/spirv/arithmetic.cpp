#include "shader_jit/spirv/arithmetic.h"

#include <array>

#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {
namespace {

// Of four bytes in each I32.
Expr packed_dot(Expr a, Expr b, bool first_signed, bool second_signed) {
  if (first_signed == second_signed) return a.apply(first_signed ? ir::Op::SDotBytes : ir::Op::UDotBytes, b);
  // An unsigned byte is 128 more than the signed one that has its top bit turned over.
  const Expr top_bits = ir::Operand(0x80808080u).like(a);
  return a.apply(ir::Op::SDotBytes, b ^ top_bits) - a.apply(ir::Op::SDotBytes, top_bits);
}

using ir::Type;
using spv::Op;

Expr second_half(Op opcode, Expr a, Expr b) {
  switch (opcode) {
    case Op::OpIAddCarry:
      return select((a + b).apply(ir::Op::ULess, a), a.number(1), 0);
    case Op::OpISubBorrow:
      return select(a.apply(ir::Op::ULess, b), a.number(1), 0);
    case Op::OpUMulExtended:
      return a.apply(ir::Op::UMulHigh, b);
    default:
      return a.apply(ir::Op::SMulHigh, b);
  }
}

}  // namespace

// An operand with one component serves every component of the result.
void Arithmetic::lower_componentwise(ScalarFunction function, size_t first_operand, bool widens) {
  const TypeInfo& type = result_type();
  require(type.has_components(), "the result type is wrong");
  std::array<Scalars, 4> operands;
  require(inst_.size() <= first_operand + operands.size(), "there are too many operands");
  for (size_t i = first_operand; i < inst_.size(); ++i) {
    const size_t size = (operands[i - first_operand] = scalars(i)).size();
    require(size == 1 || size == type.scalars, "an operand has the wrong number of components");
  }
  ScalarOperands x;
  x.result = type.scalar;
  if (ir::is_float(type.scalar)) {
    x.flags = lowering_.floats.float_flags();
    x.rounding = lowering_.floats.rounding();
  }
  // A product that is fused into a sum is never rounded, and so is not flushed.
  const bool fuses = (inst_.opcode == Op::OpFAdd || inst_.opcode == Op::OpFSub) && (x.flags & ir::kFusable) != 0;
  Scalars values(type.scalars);
  for (size_t i = 0; i < values.size(); ++i) {
    const auto component = [&](const Scalars& from) {
      if (from.empty()) return expr(ir::kNone);
      const Expr value = from[i % from.size()];
      if (const std::optional<Expr> exact = lowering_.floats.unflushed(value); fuses && exact) {
        const ir::Inst& source = shader_[exact->value];
        const bool is_product = source.op == ir::Op::FMul && (source.flags & ir::kFusable) != 0;
        if (is_product && builder_.is_visible(exact->value)) return *exact;
      }
      return widens ? widen(value) : value;
    };
    x.a = component(operands[0]);
    x.b = component(operands[1]);
    x.c = component(operands[2]);
    x.d = component(operands[3]);
    values[i] = function(x);
    if (widens && type.scalar == Type::F16) values[i] = convert_float(values[i], Type::F16, x.rounding);
  }
  define(values);
}

// Every product is that of a `rows` by `inner` matrix and an `inner` by `columns` one, both in column order.
void Arithmetic::lower_matrix_product() {
  const Object left = operand(2);
  const Object right = operand(3);
  require(left.type->kind == Kind::Matrix || left.type->kind == Kind::Vector, "the operand is not a vector or matrix");
  const size_t inner = inst_.opcode == Op::OpOuterProduct ? 1 : left.type->count;
  const size_t rows = left.scalars.size() / inner;
  const size_t columns = right.scalars.size() / inner;
  require(columns * inner == right.scalars.size() && columns <= 4, "the operands' sizes do not match");
  const uint8_t flags = lowering_.floats.float_flags();
  Scalars values;
  for (size_t column = 0; column < columns; ++column) {
    for (size_t row = 0; row < rows; ++row) {
      Expr sum;
      for (size_t k = 0; k < inner; ++k) {
        const Expr a = widen(left.scalars[k * rows + row]);
        const Expr product = flagged(ir::Op::FMul, a, widen(right.scalars[column * inner + k]), flags);
        sum = k == 0 ? product : flagged(ir::Op::FAdd, sum, product, flags);
      }
      values.push_back(convert_float(sum, result_type().scalar, lowering_.floats.rounding()));
    }
  }
  define(values);
}

void Arithmetic::lower_integer_dot(bool first_signed, bool second_signed, bool accumulates) {
  const Type type = result_type().scalar;
  Expr sum = expr(builder_.constant(type, 0));
  if (scalars(2).size() == 1 && scalars(3).size() == 1) {
    sum = packed_dot(scalar(2), scalar(3), first_signed, second_signed).resize(type, first_signed);
  } else {
    const Scalars a = scalars(2);
    const Scalars b = scalars(3);
    require(a.size() == b.size(), "the operands' sizes do not match");
    for (size_t i = 0; i < a.size(); ++i)
      sum = sum + a[i].resize(type, first_signed) * b[i].resize(type, second_signed);
  }
  define({accumulates ? add_saturating(sum, scalar(4), first_signed) : sum});
}

// With two different operations, the sum of their magnitudes.
void Arithmetic::lower_derivative(ir::Op along_x, ir::Op along_y) {
  require(options_.stage == VK_SHADER_STAGE_FRAGMENT_BIT || lowering_.stage_io.has_derivative_groups(),
          "the stage has no derivatives");
  Scalars values = scalars(2);
  for (Expr& value : values) {
    const ir::Value single = convert_float(value, Type::F32).value;
    Expr result = emit(along_x, Type::F32, {single});
    if (along_x != along_y) result = abs(result) + abs(emit(along_y, Type::F32, {single}));
    value = convert_float(result, value.type());
  }
  define(values);
}

bool Arithmetic::lower_arithmetic() {
  using ir::Op::DdxCoarse, ir::Op::DdxFine, ir::Op::DdyCoarse, ir::Op::DdyFine;
  if (const ScalarFunction function = core_function(inst_.opcode)) {
    lower_componentwise(function, 2, false);
    return true;
  }
  switch (inst_.opcode) {
    case Op::OpDot:
    case Op::OpVectorTimesMatrix:
    case Op::OpMatrixTimesVector:
    case Op::OpMatrixTimesMatrix:
    case Op::OpOuterProduct:
      lower_matrix_product();
      break;
    case Op::OpAny:
    case Op::OpAll: {
      const bool all = inst_.opcode == Op::OpAll;
      Expr result = expr(builder_.boolean(all));
      for (const Expr value : scalars(2)) result = all ? result & value : result | value;
      define({result});
      break;
    }
    case Op::OpIAddCarry:
    case Op::OpISubBorrow:
    case Op::OpUMulExtended:
    case Op::OpSMulExtended: {
      const Scalars a = scalars(2);
      const Scalars b = scalars(3, a.size());
      const ir::Op op = inst_.opcode == Op::OpIAddCarry    ? ir::Op::Add
                        : inst_.opcode == Op::OpISubBorrow ? ir::Op::Sub
                                                           : ir::Op::Mul;
      Scalars values;
      for (size_t i = 0; i < a.size(); ++i) values.push_back(a[i].apply(op, b[i]));
      for (size_t i = 0; i < a.size(); ++i) values.push_back(second_half(inst_.opcode, a[i], b[i]));
      define(values);
      break;
    }
    case Op::OpSDot:
    case Op::OpSDotAccSat:
      lower_integer_dot(true, true, inst_.opcode != Op::OpSDot);
      break;
    case Op::OpUDot:
    case Op::OpUDotAccSat:
      lower_integer_dot(false, false, inst_.opcode != Op::OpUDot);
      break;
    case Op::OpSUDot:
    case Op::OpSUDotAccSat:
      lower_integer_dot(true, false, inst_.opcode != Op::OpSUDot);
      break;
    case Op::OpDPdx:
    case Op::OpDPdxFine:
      lower_derivative(DdxFine, DdxFine);
      break;
    case Op::OpDPdy:
    case Op::OpDPdyFine:
      lower_derivative(DdyFine, DdyFine);
      break;
    case Op::OpFwidth:
    case Op::OpFwidthFine:
      lower_derivative(DdxFine, DdyFine);
      break;
    case Op::OpDPdxCoarse:
      lower_derivative(DdxCoarse, DdxCoarse);
      break;
    case Op::OpDPdyCoarse:
      lower_derivative(DdyCoarse, DdyCoarse);
      break;
    case Op::OpFwidthCoarse:
      lower_derivative(DdxCoarse, DdyCoarse);
      break;
    default:
      return false;
  }
  return true;
}

bool Arithmetic::lower() {
  return lowering_.floats.with_flushing([&] { return lowering_.bfloats.lower() || lower_arithmetic(); });
}

}  // namespace scoria::spirv
