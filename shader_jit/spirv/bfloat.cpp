#include "shader_jit/spirv/bfloat.h"

#include "shader_jit/spirv/lowering.h"
#include "shader_jit/spirv/scalar_functions.h"

namespace scoria::spirv {
namespace {

using ir::Rounding;
using ir::Type;
using spv::Op;

// Rounding to odd first keeps a second rounding right. `single` was rounded toward zero.
Expr made_odd_if(Expr inexact, Expr single) {
  return select(inexact, single.as_integer() | 1, single.as_integer()).as(Type::F32);
}

Expr single_from_integer(Expr integer, bool is_signed) {
  integer = integer.resize(std::max(integer.type(), Type::I32), is_signed);
  const Expr kept = truncate_to_precision(integer, is_signed, Type::F32);
  return made_odd_if(not_equal(kept, integer), kept.convert(is_signed ? ir::Op::SToF : ir::Op::UToF, Type::F32));
}

}  // namespace

Expr from_bfloat(Expr bits) { return (bits.resize(Type::I32) << 16).as(Type::F32); }

Expr to_bfloat(Expr value, Rounding rounding) {
  constexpr uint32_t kQuietNan = 0x7fc0;
  Expr single = convert_float(value, Type::F32, Rounding::TowardZero);
  if (value.type() == Type::F64) single = made_odd_if(abs(convert_float(single, Type::F64)) < abs(value), single);
  const Expr bits = single.as_integer();
  Expr bias = bits.pattern(0);
  if (rounding == Rounding::NearestEven) bias = ((bits >> 16) & 1) + 0x7fff;
  if (rounding == Rounding::Up) bias = select(bits < 0, bias, 0xffff);
  if (rounding == Rounding::Down) bias = select(bits < 0, bits.pattern(0xffff), 0);
  return select(is_nan(single), bits.pattern(kQuietNan), (bits + bias) >> 16).resize(Type::I16);
}

Expr BrainFloats::convert(Expr value, bool from_bfloats) {
  const TypeInfo& result = result_type();
  if (from_bfloats) value = from_bfloat(value);
  if (!result.is_bfloat) {
    return core_function(inst_.opcode)({.a = value, .result = result.scalar, .rounding = lowering_.floats.rounding()});
  }
  if (inst_.opcode != Op::OpFConvert) value = single_from_integer(value, inst_.opcode == Op::OpConvertSToF);
  return to_bfloat(value, lowering_.floats.rounding());
}

bool BrainFloats::lower() {
  const Object first = operand(2);
  if (!result_type().is_bfloat && !first.type->is_bfloat) return false;
  Scalars values = first.scalars;
  switch (inst_.opcode) {
    case Op::OpFConvert:
    case Op::OpConvertFToU:
    case Op::OpConvertFToS:
    case Op::OpConvertSToF:
    case Op::OpConvertUToF:
      for (Expr& value : values) value = convert(value, first.type->is_bfloat);
      break;
    case Op::OpDot: {
      require(first.type->is_bfloat && !values.empty(), "the operand has the wrong type");
      const Scalars second = scalars(3, values.size());
      Expr sum = from_bfloat(values[0]) * from_bfloat(second[0]);
      for (size_t i = 1; i < values.size(); ++i) sum = fma(from_bfloat(values[i]), from_bfloat(second[i]), sum);
      values = {to_bfloat(sum)};
      break;
    }
    default:
      refuse("the instruction does not take bfloat16");
  }
  define(values);
  return true;
}

}  // namespace scoria::spirv
