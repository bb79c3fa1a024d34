#include "shader_jit/spirv/cooperative_matrix.h"

#include <map>
#include <utility>

#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {
namespace {

using ir::Type;
using spv::Op;

const TypeInfo& matrix_type(const TypeInfo* type) {
  require(type->kind == Kind::CooperativeMatrix, "the type is not a cooperative matrix");
  return *type;
}

}  // namespace

void CooperativeMatrices::declare_cooperative_matrix() {
  constexpr uint64_t kMaxSide = 256;
  const uint64_t rows = constant_operand(3);
  const uint64_t columns = constant_operand(4);
  require(constant_operand(2) == static_cast<uint32_t>(spv::Scope::Subgroup), "the matrix's scope is not a subgroup");
  require(std::has_single_bit(rows) && std::has_single_bit(columns) && std::max(rows, columns) <= kMaxSide &&
              rows * columns >= options_.subgroup_size,
          "the matrix's size is not supported");
  types_.declare_cooperative_matrix(inst_, static_cast<uint32_t>(columns),
                                    static_cast<uint32_t>(rows * columns / options_.subgroup_size));
}

// Where this invocation's scalars lie. The layout and the stride are operands `layout_index` and the next.
std::vector<Pointer> CooperativeMatrices::matrix_components(const TypeInfo& type, size_t pointer_index,
                                                            size_t layout_index) {
  const Object base = operand(pointer_index);
  Pointer start = lowering_.memory.pointer(base);
  const uint32_t component_bytes = type.element->size;
  const uint32_t unit = base.type->is_untyped ? component_bytes : start.type->size;
  start.type = type.element;
  start.strides.reset();
  const uint64_t layout = constant_operand(layout_index);
  const bool row_major = layout == static_cast<uint32_t>(spv::CooperativeMatrixLayout::RowMajorKHR);
  require(row_major || layout == static_cast<uint32_t>(spv::CooperativeMatrixLayout::ColumnMajorKHR),
          "the matrix layout is not supported");
  const Expr stride = word_operand(layout_index + 1);
  const auto move = [&](Pointer& p, Expr row, Expr column) {
    lowering_.memory.advance(p, (row_major ? row : column) * stride, unit);
    lowering_.memory.advance(p, row_major ? column : row, component_bytes);
  };

  const Expr own = lowering_.subgroups.subgroup_invocation();
  const bool spans_rows = options_.subgroup_size > type.columns;
  move(start, spans_rows ? own / type.columns : word(0), spans_rows ? own % type.columns : own);
  std::vector<Pointer> places(type.count, start);
  for (uint32_t e = 0; e < type.count; ++e) {
    const uint32_t first = e * options_.subgroup_size;
    move(places[e], word(first / type.columns), word(first % type.columns));
  }
  return places;
}

// Floats are summed in 32 bits, in the order of k.
void CooperativeMatrices::lower_matrix_multiply_add() {
  using enum spv::CooperativeMatrixOperandsMask;
  const TypeInfo& type = matrix_type(&result_type());
  const uint32_t side = type.columns;
  const uint32_t size = options_.subgroup_size;
  const uint32_t mask = inst_.size() > 5 ? inst_[5] : 0;
  const auto has = [&](spv::CooperativeMatrixOperandsMask bit) { return (mask & static_cast<uint32_t>(bit)) != 0; };
  const auto widened = [&](size_t index, bool is_signed) {
    require(matrix_type(operand(index).type).columns == side && type.count * size == side * side,
            "the matrices are not square and of one size");
    Scalars values = scalars(index, type.count);
    for (Expr& value : values) value = ir::is_float(type.scalar) ? widen(value) : value.resize(type.scalar, is_signed);
    return values;
  };
  const Scalars a = widened(2, has(MatrixASignedComponentsKHR));
  const Scalars b = widened(3, has(MatrixBSignedComponentsKHR));
  Scalars sums = widened(4, has(MatrixCSignedComponentsKHR));
  budget_.spend(uint64_t{type.count} * side);

  std::map<std::pair<ir::Value, ir::Value>, Expr> moved;
  const auto take = [&](Expr value, Expr invocation) {
    const auto [known, added] = moved.try_emplace({value.value, invocation.value});
    if (added) known->second = lowering_.subgroups.shuffle(value, invocation);
    return known->second;
  };
  const Expr own = lowering_.subgroups.subgroup_invocation();
  const bool saturates = has(SaturatingAccumulationKHR);
  for (uint32_t e = 0; e < type.count; ++e) {
    const uint32_t column = e * size % side;
    const uint32_t row_start = e * size - column;
    Expr sum = saturates ? sums[e].pattern(0) : sums[e];
    for (uint32_t k = 0; k < side; ++k) {
      const Expr left = take(a[(row_start + k) / size], size > side ? (own & ~(side - 1)) + k : word(k % size));
      const Expr held = b[(k * side + column) / size];
      const Expr right = size > side ? take(held, own % side + k * side % size) : held;
      sum = ir::is_float(type.scalar) ? fma(left, right, sum) : sum + left * right;
    }
    if (saturates) sum = add_saturating(sum, sums[e], has(MatrixResultSignedComponentsKHR));
    sums[e] = type.scalar == Type::F16 ? convert_float(sum, Type::F16) : sum;
  }
  define(sums);
}

bool CooperativeMatrices::lower() {
  switch (inst_.opcode) {
    case Op::OpCooperativeMatrixLengthKHR:
      define({word(matrix_type(&types_[inst_[2]]).count)});
      return true;
    case Op::OpCooperativeMatrixLoadKHR: {
      Scalars values;
      for (const Pointer& place : matrix_components(matrix_type(&result_type()), 2, 3)) {
        lowering_.memory.load(place, lowering_.memory.is_volatile_access(5), values);
      }
      define(values);
      return true;
    }
    case Op::OpCooperativeMatrixStoreKHR: {
      const Object matrix = operand(1);
      const std::vector<Pointer> places = matrix_components(matrix_type(matrix.type), 0, 2);
      for (size_t e = 0; e < places.size(); ++e)
        lowering_.memory.store(places[e], lowering_.memory.is_volatile_access(4), {&matrix.scalars[e], 1});
      return true;
    }
    case Op::OpCooperativeMatrixMulAddKHR:
      lower_matrix_multiply_add();
      return true;
    default:
      return false;
  }
}

}  // namespace scoria::spirv
