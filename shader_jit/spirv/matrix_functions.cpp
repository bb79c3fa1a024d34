#include "shader_jit/spirv/matrix_functions.h"

#include <map>
#include <set>

#include "shader_jit/spirv/lowering.h"
#include "shader_jit/spirv/scalar_functions.h"

namespace scoria::spirv {

using spv::Op;

namespace {

// glslang leaves a change of the components' type to the transposition.
Expr converted(Expr value, const TypeInfo& from, const TypeInfo& to) {
  if (from.scalar == to.scalar && from.is_bfloat == to.is_bfloat) return value;
  if (from.is_bfloat) value = from_bfloat(value);
  const ir::Type type = to.is_bfloat ? ir::Type::F32 : to.scalar;
  const Op opcode = ir::is_float(value.type()) ? (ir::is_float(type) ? Op::OpFConvert
                                                  : to.is_signed     ? Op::OpConvertFToS
                                                                     : Op::OpConvertFToU)
                    : ir::is_float(type)       ? (from.is_signed ? Op::OpConvertSToF : Op::OpConvertUToF)
                                               : (from.is_signed ? Op::OpSConvert : Op::OpUConvert);
  value = core_function(opcode)({.a = value, .result = type});
  return to.is_bfloat ? to_bfloat(value) : value;
}

}  // namespace

// What each invocation needs for scalar `e` of the result. `source` turns the number of a component of the result into
// that of one of `matrix`, both as a number and as an Expr.
template <typename Source>
Expr MatrixFunctions::component(const Scalars& matrix, uint32_t e, const Source& source) {
  const uint32_t size = options_.subgroup_size;
  std::set<uint32_t> holders;
  std::set<uint32_t> indices;
  for (uint32_t invocation = 0; invocation < size; ++invocation) {
    indices.insert(source(e * size + invocation));
    holders.insert(source(e * size + invocation) / size);
  }
  budget_.spend(size);
  require(*holders.rbegin() < matrix.size(), "the matrices' sizes do not match");
  const Expr index =
      indices.size() == 1 ? word(*indices.begin()) : source(lowering_.subgroups.subgroup_invocation() + e * size);
  Expr value;
  for (const uint32_t holder : holders) {
    const Expr moved = lowering_.subgroups.shuffle(matrix[holder], index % size);
    value = holder == *holders.begin() ? moved : select(equal(index / size, holder), moved, value);
  }
  return value;
}

Expr MatrixFunctions::call(size_t function_index, const std::vector<Object>& arguments) {
  const Scalars result =
      lowering_.control_flow.inline_function(inst_[function_index], arguments, *result_type().element).scalars;
  require(result.size() == 1, "the function does not return a component");
  return expr(builder_.is_visible(result[0].value) ? result[0].value : builder_.recover(result[0].value));
}

void MatrixFunctions::lower_transpose() {
  const Object matrix = operand(2);
  const uint32_t columns = matrix_type(matrix.type).columns;
  const uint32_t rows = result_type().columns;
  Scalars values;
  for (uint32_t e = 0; e < result_type().count; ++e) {
    const Expr moved = component(matrix.scalars, e, [&](auto index) { return index % rows * columns + index / rows; });
    values.push_back(converted(moved, *matrix.type->element, *result_type().element));
  }
  define(values);
}

void MatrixFunctions::lower_reduction() {
  using enum spv::CooperativeMatrixReduceMask;
  const Object matrix = operand(2);
  const uint32_t size = options_.subgroup_size;
  const uint32_t columns = matrix_type(matrix.type).columns;
  const uint32_t result_columns = result_type().columns;
  const auto has = [&](spv::CooperativeMatrixReduceMask bit) { return (inst_[3] & static_cast<uint32_t>(bit)) != 0; };
  // Each result combines a rectangle, and the rectangles lie this many rows and columns apart.
  const uint32_t own = has(CooperativeMatrixReduce2x2) ? 2 : 1;
  const uint32_t width = has(Row) ? columns : own;
  const uint32_t height = has(Column) ? matrix.type->count * size / columns : own;
  const uint32_t column_step = has(Row) ? 0 : own;
  const uint32_t row_step = has(Column) ? 0 : own * columns;
  const auto corner = [&](auto index) {
    return index / result_columns * row_step + index % result_columns * column_step;
  };

  std::map<std::vector<uint32_t>, Expr> known;  // by each invocation's corner
  Scalars values;
  for (uint32_t e = 0; e < result_type().count; ++e) {
    std::vector<uint32_t> corners(size);
    for (uint32_t invocation = 0; invocation < size; ++invocation) corners[invocation] = corner(e * size + invocation);
    const auto [entry, is_new] = known.try_emplace(std::move(corners));
    for (uint32_t i = 0; is_new && i < width * height; ++i) {
      const uint32_t offset = i / width * columns + i % width;
      const Expr next = component(matrix.scalars, e, [&](auto index) { return corner(index) + offset; });
      const TypeInfo* type = matrix.type->element;
      entry->second = i == 0 ? next : call(4, {{type, {entry->second}}, {type, {next}}});
    }
    values.push_back(entry->second);
  }
  define(values);
}

void MatrixFunctions::lower_per_element() {
  const TypeInfo& type = result_type();
  std::vector<Object> operands = {operand(2)};
  for (size_t i = 4; i < inst_.size(); ++i) operands.push_back(operand(i));
  Scalars values;
  for (uint32_t e = 0; e < type.count; ++e) {
    const Expr index = lowering_.subgroups.subgroup_invocation() + e * options_.subgroup_size;
    std::vector<Object> arguments = {{nullptr, {index / type.columns}}, {nullptr, {index % type.columns}}};
    for (const Object& given : operands) {
      const bool is_matrix = given.type->kind == Kind::CooperativeMatrix;
      require(!is_matrix || given.scalars.size() == type.count, "the matrices' sizes do not match");
      arguments.push_back(is_matrix ? Object{given.type->element, {given.scalars[e]}} : given);
    }
    values.push_back(call(3, arguments));
  }
  define(values);
}

bool MatrixFunctions::lower() {
  matrix_type(&result_type());
  switch (inst_.opcode) {
    case Op::OpCooperativeMatrixConvertNV:
      define(scalars(2));  // all uses have one layout
      return true;
    case Op::OpCooperativeMatrixTransposeNV:
      lower_transpose();
      return true;
    case Op::OpCooperativeMatrixReduceNV:
      lower_reduction();
      return true;
    case Op::OpCooperativeMatrixPerElementOpNV:
      lower_per_element();
      return true;
    default:
      return false;
  }
}

}  // namespace scoria::spirv
