#include "shader_jit/spirv/extended_instructions.h"

#include <spirv/unified1/GLSL.std.450.h>
#include <spirv/unified1/NonSemanticShaderDebugInfo100.h>

#include "core/base/printable.h"
#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {
namespace {

using ir::Op;
using ir::Type;

// The GLSL.std.450 instructions here combine components: geometry, matrices and packing. The others are in
// scalar_functions.cpp.

// Vector arithmetic whose products and sums may be fused, if the instruction allows.
struct Algebra {
  uint8_t flags = 0;

  Expr times(Expr a, Expr b) const { return flagged(Op::FMul, a, b, flags); }
  Expr plus(Expr a, Expr b) const { return flagged(Op::FAdd, a, b, flags); }
  Expr minus(Expr a, Expr b) const { return flagged(Op::FSub, a, b, flags); }

  Expr dot(const Scalars& a, const Scalars& b) const {
    Expr sum = times(a[0], b[0]);
    for (size_t i = 1; i < a.size(); ++i) sum = plus(sum, times(a[i], b[i]));
    return sum;
  }
  Expr length(const Scalars& a) const { return a.size() == 1 ? abs(a[0]) : sqrt(dot(a, a)); }

  // The determinant of the part of an n by n matrix in the given sets of columns and rows. Value numbering shares
  // the minors.
  Expr minor(const Scalars& matrix, uint32_t n, uint32_t columns, uint32_t rows) const {
    const auto column = static_cast<uint32_t>(std::countr_zero(columns));
    Expr sum;
    uint32_t terms = 0;
    for (uint32_t row = 0; row < n; ++row) {
      if ((rows >> row & 1) == 0) continue;
      const Expr entry = matrix[column * n + row];
      if (std::has_single_bit(rows)) return entry;
      const Expr term = times(entry, minor(matrix, n, columns & (columns - 1), rows & ~(1u << row)));
      sum = terms == 0 ? term : terms % 2 == 0 ? plus(sum, term) : minus(sum, term);
      ++terms;
    }
    return sum;
  }

  Scalars inverse(const Scalars& matrix, uint32_t n) const {
    const uint32_t all = (1u << n) - 1;
    const Expr scale = 1 / minor(matrix, n, all, all);
    Scalars result;
    for (uint32_t column = 0; column < n; ++column) {
      for (uint32_t row = 0; row < n; ++row) {
        const Expr cofactor = minor(matrix, n, all & ~(1u << row), all & ~(1u << column));
        result.push_back(cofactor * ((row + column) % 2 == 0 ? scale : -scale));
      }
    }
    return result;
  }

  Scalars refract(Scalars incident, const Scalars& normal, Expr eta) const {
    const Expr cosine = dot(normal, incident);
    const Expr one = eta.number(1);
    const Expr k = minus(one, times(eta * eta, minus(one, times(cosine, cosine))));
    const Expr scale = plus(times(eta, cosine), sqrt(k));
    for (size_t i = 0; i < incident.size(); ++i) {
      incident[i] = select(k < 0, eta.number(0), minus(times(eta, incident[i]), times(scale, normal[i])));
    }
    return incident;
  }
};

struct Packing {
  uint32_t count = 0;
  bool is_signed = false;

  uint32_t bits() const { return 32 / count; }
  double scale() const { return (1u << (bits() - (is_signed ? 1 : 0))) - 1; }
};

Packing packing_of(uint32_t number) {
  switch (number) {
    case GLSLstd450PackSnorm4x8:
    case GLSLstd450UnpackSnorm4x8:
      return {4, true};
    case GLSLstd450PackUnorm4x8:
    case GLSLstd450UnpackUnorm4x8:
      return {4, false};
    case GLSLstd450PackSnorm2x16:
    case GLSLstd450UnpackSnorm2x16:
      return {2, true};
    default:
      return {2, false};
  }
}

Expr pack(uint32_t number, const Scalars& values) {
  const Packing packing = packing_of(number);
  require(values.size() == packing.count, "the operand has the wrong number of components");
  Expr packed;
  for (uint32_t i = 0; i < packing.count; ++i) {
    Expr code;
    if (number == GLSLstd450PackHalf2x16) {
      code = convert_float(values[i], Type::F16).as_integer().resize(Type::I32);
    } else {
      const Expr scaled = clamp(values[i], packing.is_signed ? -1 : 0, 1) * packing.scale();
      code = scaled.apply(Op::RoundEven).convert(Op::FToS, Type::I32);
      if (packing.is_signed) code = code & ((1u << packing.bits()) - 1);
    }
    packed = i == 0 ? code : packed | (code << (i * packing.bits()));
  }
  return packed;
}

Scalars unpack(uint32_t number, Expr packed, bool flushes_halves) {
  const Packing packing = packing_of(number);
  Scalars values;
  for (uint32_t i = 0; i < packing.count; ++i) {
    const Expr code = (packed >> (i * packing.bits())).resize(ir::integer_type(packing.bits()));
    if (number == GLSLstd450UnpackHalf2x16) {
      values.push_back(widen(flushes_halves ? flush_denormal(code.as(Type::F16)) : code.as(Type::F16)));
    } else {
      const Expr value = code.resize(Type::I32, packing.is_signed).convert(Op::SToF, Type::F32) / packing.scale();
      values.push_back(packing.is_signed ? max(value, -1) : value);
    }
  }
  return values;
}

}  // namespace

// Modf and Frexp, whose second result goes to a pointer or into a struct.
void ExtendedInstructions::lower_split(uint32_t number) {
  const bool in_struct = number == GLSLstd450ModfStruct || number == GLSLstd450FrexpStruct;
  const bool is_modf = number == GLSLstd450Modf || number == GLSLstd450ModfStruct;
  const TypeInfo& second_type = in_struct ? *result_type().child(1).type : *lowering_.memory.pointer(5).type;
  Scalars first;
  Scalars second;
  for (const Expr value : scalars(4)) {
    const Expr x = widen(value);
    if (is_modf) {
      const Expr whole = x.apply(Op::FTrunc);
      const Expr fraction = select(equal(x, whole), x.number(0), x - whole);
      first.push_back(convert_float(copy_sign(fraction, x), value.type()));
      second.push_back(convert_float(whole, value.type()));
    } else {
      const auto [fraction, exponent] = frexp(x);
      first.push_back(convert_float(fraction, value.type()));
      second.push_back(exponent.resize(second_type.scalar, true));
    }
  }
  check_scalars(second_type, second);
  if (in_struct) {
    first.insert(first.end(), second.begin(), second.end());
  } else {
    lowering_.memory.store(lowering_.memory.pointer(5), false, second);
  }
  define(first);
}

void ExtendedInstructions::lower_glsl(uint32_t number) {
  if (const ScalarFunction function = glsl_function(number))
    return lowering_.arithmetic.lower_componentwise(function, 4, true);
  if (number >= GLSLstd450InterpolateAtCentroid && number <= GLSLstd450InterpolateAtOffset)
    return lowering_.stage_io.lower_interpolation(number);
  if (number == GLSLstd450Modf || number == GLSLstd450ModfStruct || number == GLSLstd450Frexp ||
      number == GLSLstd450FrexpStruct) {
    return lower_split(number);
  }

  const TypeInfo& first_type = *operand(4).type;
  require(first_type.scalars != 0 && first_type.scalars <= 16, "the operand has the wrong type");
  const auto vector = [&](size_t index) {
    Scalars values = scalars(index, first_type.scalars);
    for (Expr& value : values) value = widen(value);
    return values;
  };
  const Algebra algebra = {lowering_.floats.float_flags()};
  Scalars x = vector(4);
  switch (number) {
    case GLSLstd450Determinant:
    case GLSLstd450MatrixInverse: {
      const uint32_t n = first_type.count;
      require(first_type.kind == Kind::Matrix && x.size() == size_t{n} * n, "the operand is not a square matrix");
      x = number == GLSLstd450Determinant ? Scalars{algebra.minor(x, n, (1u << n) - 1, (1u << n) - 1)}
                                          : algebra.inverse(x, n);
      break;
    }
    case GLSLstd450PackSnorm4x8:
    case GLSLstd450PackUnorm4x8:
    case GLSLstd450PackSnorm2x16:
    case GLSLstd450PackUnorm2x16:
    case GLSLstd450PackHalf2x16:
      x = {pack(number, x)};
      break;
    case GLSLstd450UnpackSnorm4x8:
    case GLSLstd450UnpackUnorm4x8:
    case GLSLstd450UnpackSnorm2x16:
    case GLSLstd450UnpackUnorm2x16:
    case GLSLstd450UnpackHalf2x16:
      x = unpack(number, x[0], lowering_.floats.flushes_denormals(Type::F16));
      break;
    case GLSLstd450PackDouble2x32:
      x = {(x[0].resize(Type::I64) | (x.back().resize(Type::I64) << 32)).as(Type::F64)};
      break;
    case GLSLstd450UnpackDouble2x32:
      x = {x[0].as_integer().resize(Type::I32), (x[0].as_integer() >> 32).resize(Type::I32)};
      break;
    case GLSLstd450Length:
      x = {algebra.length(x)};
      break;
    case GLSLstd450Distance: {
      const Scalars y = vector(5);
      for (size_t i = 0; i < x.size(); ++i) x[i] = x[i] - y[i];
      x = {algebra.length(x)};
      break;
    }
    case GLSLstd450Cross: {
      require(x.size() == 3, "the operands do not have three components");
      const Scalars y = vector(5);
      // Unfused, the product of a vector with itself is exactly zero.
      const auto component = [&](size_t i, size_t j) {
        const Expr first = x[i] * y[j];
        return first - y[i] * x[j];
      };
      x = {component(1, 2), component(2, 0), component(0, 1)};
      break;
    }
    case GLSLstd450Normalize: {
      const Expr length = algebra.length(x);
      for (Expr& value : x) value = x.size() == 1 ? value / length : algebra.times(value, 1 / length);
      break;
    }
    case GLSLstd450FaceForward: {
      const Scalars incident = vector(5);
      const Expr facing = algebra.dot(vector(6), incident) < 0;
      for (Expr& value : x) value = select(facing, value, -value);
      break;
    }
    case GLSLstd450Reflect: {
      const Scalars normal = vector(5);
      const Expr scale = algebra.dot(normal, x) * 2;
      for (size_t i = 0; i < x.size(); ++i) x[i] = algebra.minus(x[i], algebra.times(scale, normal[i]));
      break;
    }
    case GLSLstd450Refract: {
      const Scalars normal = vector(5);
      x = algebra.refract(x, normal, convert_float(scalar(6), x[0].type()));
      break;
    }
    default:
      refuse("the GLSL.std.450 instruction is not supported");
  }
  if (result_type().scalar == Type::F16) {
    for (Expr& value : x) value = convert_float(value, Type::F16, lowering_.floats.rounding());
  }
  define(x);
}

bool ExtendedInstructions::lower() {
  const std::string_view set = module_.definition(inst_[2]).string(1);
  if (set == "GLSL.std.450") {
    lowering_.floats.with_flushing([&] {
      lower_glsl(inst_[3]);
      return true;
    });
  } else if (set == "SPV_AMD_shader_trinary_minmax") {
    const ScalarFunction function = trinary_function(inst_[3]);
    require(function != nullptr, "the instruction is not in its set");
    lowering_.arithmetic.lower_componentwise(function, 4, true);
  } else if (set == "NonSemantic.Shader.DebugInfo.100" && inst_[3] == NonSemanticShaderDebugInfo100DebugLine) {
    lowering_.lines.set_source_line(module_.definition(inst_[4])[4], static_cast<uint32_t>(constant_operand(5)));
  } else if (set == "NonSemantic.Shader.DebugInfo.100" && inst_[3] == NonSemanticShaderDebugInfo100DebugNoLine) {
    lowering_.lines.use_source_line(0);
  } else if (set == "NonSemantic.DebugPrintf") {
    lowering_.inspections.lower_print();
  } else if (!set.starts_with("NonSemantic.")) {
    refuse("the extended instruction set " + printable(set.substr(0, 100)) + " is not supported");
  }
  return true;
}

}  // namespace scoria::spirv
