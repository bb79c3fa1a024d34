#include "shader_jit/spirv/cooperative_matrix.h"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {
namespace {

using ir::Type;
using spv::Op;

// Sides are multiples of it, so that this many neighbouring invocations hold neighbours in one row.
constexpr uint32_t kGranularity = 16;
// A longer product becomes a loop.
constexpr uint64_t kMostUnrolledProducts = 2048;

}  // namespace

const TypeInfo& matrix_type(const TypeInfo* type) {
  require(type->kind == Kind::CooperativeMatrix, "the type is not a cooperative matrix");
  return *type;
}

void CooperativeMatrices::declare_cooperative_matrix() {
  constexpr uint64_t kMaxSide = 256;
  const uint64_t rows = constant_operand(3);
  const uint64_t columns = constant_operand(4);
  require(constant_operand(2) == static_cast<uint32_t>(spv::Scope::Subgroup), "the matrix's scope is not a subgroup");
  const auto is_side = [](uint64_t side) {
    return side <= kMaxSide && (std::has_single_bit(side) || (side != 0 && side % kGranularity == 0));
  };
  require(is_side(rows) && is_side(columns) && rows * columns % options_.subgroup_size == 0,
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
  const uint32_t size = options_.subgroup_size;
  const bool spans_rows = size > type.columns;
  const bool is_regular = (spans_rows ? size % type.columns : type.columns % size) == 0;
  if (is_regular) move(start, spans_rows ? own / type.columns : word(0), spans_rows ? own % type.columns : own);
  std::vector<Pointer> places(type.count, start);
  for (uint32_t e = 0; e < type.count; ++e) {
    const Expr index = (is_regular ? word(0) : own) + e * size;
    move(places[e], index / type.columns, index % type.columns);
  }
  return places;
}

Scalars CooperativeMatrices::widened(size_t index, Type to, bool is_signed) {
  const Object matrix = operand(index);
  const bool is_bfloat = matrix_type(matrix.type).is_bfloat;
  Scalars values = matrix.scalars;
  for (Expr& value : values) {
    value = is_bfloat ? from_bfloat(value) : ir::is_float(to) ? widen(value) : value.resize(to, is_signed);
  }
  return values;
}

void CooperativeMatrices::add_products(Scalars& sums, Expr k, uint32_t inner, FunctionRef<Expr(uint32_t, Expr)> held) {
  const uint32_t columns = result_type().columns;
  const uint32_t size = options_.subgroup_size;
  const uint32_t run = std::min({size, kGranularity, columns});
  const Expr own = lowering_.subgroups.subgroup_invocation();
  const auto take = [&](Expr value, Expr invocation) {
    const auto [known, added] = moved_.try_emplace({value.value, invocation.value});
    if (added) known->second = lowering_.subgroups.shuffle(value, invocation);
    return known->second;
  };
  budget_.spend(sums.size() * (size / run));
  for (uint32_t e = 0; e < sums.size(); ++e) {
    Expr left;
    Expr right;
    for (uint32_t first = 0; first < size; first += run) {
      const uint32_t index = e * size + first;
      const uint32_t row = index / columns;
      const Expr in_a = k + row * inner;
      const Expr in_b = k * columns + index % columns;
      const Expr from_a = take(held(0, in_a / size), in_a % size);
      const Expr from_b = run == size ? held(1, in_b / size) : take(held(1, in_b / size), in_b % size + own % run);
      left = first == 0 ? from_a : select(own >= first, from_a, left);
      right = first == 0 ? from_b : select(own >= first, from_b, right);
    }
    sums[e] = ir::is_float(sums[e].type()) ? fma(left, right, sums[e]) : sums[e] + left * right;
  }
}

void CooperativeMatrices::add_products_in_loop(Scalars& sums, const Scalars& a, const Scalars& b, uint32_t inner) {
  const Type type = sums[0].type();
  const auto stored = [&](const Scalars& values) {
    const uint32_t variable = builder_.add_variable(std::vector(values.size(), type));
    builder_.begin_life(variable);
    lowering_.control_flow.store_variable(variable, values);
    return ir::VariableRef{variable, static_cast<uint32_t>(values.size())};
  };
  const std::array factors = {stored(a), stored(b)};
  const uint32_t result = stored(sums).variable;
  const ir::Value zero = builder_.i32(0);
  const ir::Value done = builder_.begin_block();
  const Expr k = expr(builder_.begin_loop({&zero, 1})[0]);
  builder_.begin_if((k >= inner).value);
  builder_.break_to(done);
  builder_.end_if();
  sums = lowering_.control_flow.load_variable(result);
  std::map<std::pair<uint32_t, ir::Value>, Expr> loaded;
  add_products(sums, k, inner, [&](uint32_t matrix, Expr e) {
    const auto [known, added] = loaded.try_emplace({matrix, e.value});
    if (added) known->second = expr(builder_.load_cell(factors[matrix], type, e.value, 0));
    return known->second;
  });
  lowering_.control_flow.store_variable(result, sums);
  const Expr next = k + 1;
  builder_.end_loop({&next.value, 1});
  builder_.end_block();
  sums = lowering_.control_flow.load_variable(result);
}

// Floats are summed in 32 bits, in the order of k.
void CooperativeMatrices::lower_matrix_multiply_add() {
  using enum spv::CooperativeMatrixOperandsMask;
  const TypeInfo& type = matrix_type(&result_type());
  const uint32_t mask = inst_.size() > 5 ? inst_[5] : 0;
  const auto has = [&](spv::CooperativeMatrixOperandsMask bit) { return (mask & static_cast<uint32_t>(bit)) != 0; };
  const std::array factors = {widened(2, type.scalar, has(MatrixASignedComponentsKHR)),
                              widened(3, type.scalar, has(MatrixBSignedComponentsKHR))};
  const Scalars terms = widened(4, type.scalar, has(MatrixCSignedComponentsKHR));
  const uint32_t inner = operand(2).type->columns;
  require(operand(3).type->columns == type.columns && terms.size() == type.count &&
              factors[0].size() * type.columns == size_t{type.count} * inner &&
              factors[1].size() * options_.subgroup_size == size_t{inner} * type.columns,
          "the matrices' sizes do not match");

  const bool saturates = has(SaturatingAccumulationKHR);
  Scalars sums = saturates ? Scalars(type.count, terms[0].pattern(0)) : terms;
  moved_.clear();
  if (uint64_t{type.count} * inner > kMostUnrolledProducts) {
    add_products_in_loop(sums, factors[0], factors[1], inner);
  } else {
    const auto held = [&](uint32_t matrix, Expr e) { return factors[matrix][constant_of(e).value_or(0)]; };
    for (uint32_t k = 0; k < inner; ++k) add_products(sums, word(k), inner, held);
  }
  for (uint32_t e = 0; e < type.count; ++e) {
    if (saturates) sums[e] = add_saturating(sums[e], terms[e], has(MatrixResultSignedComponentsKHR));
    if (type.scalar == Type::F16) sums[e] = convert_float(sums[e], Type::F16);
    if (type.is_bfloat) sums[e] = to_bfloat(sums[e]);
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
