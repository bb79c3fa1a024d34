#include "shader_jit/spirv/composites.h"

#include <algorithm>

#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {
namespace {

using spv::Op;

// Follows the literal indices from operand `first` on.
Member find_part(const TypeInfo& whole, const Instruction& inst, size_t first) {
  Member part = {&whole};
  for (size_t i = first; i < inst.size(); ++i) {
    const Member child = part.type->child(inst[i]);
    part = {child.type, part.first_scalar + child.first_scalar};
  }
  return part;
}

}  // namespace

void Composites::lower_bitcast() {
  const Scalars from = scalars(2);
  const TypeInfo& type = result_type();
  if (type.kind == Kind::Pointer && !type.is_physical_pointer()) {
    const TypeInfo& source = *operand(2).type;
    require(source.kind == Kind::Pointer && source.storage == type.storage, "the types cannot be cast");
    const Pointer cast = lowering_.memory.reinterpreted(lowering_.memory.pointer(2), *type.element);
    return define(lowering_.memory.pointer_scalars(cast), cast.type);
  }
  const uint32_t to_width = ir::bit_width(type.scalar);
  require(!from.empty() && to_width > 1 && type.has_components(), "the types cannot be cast");
  const uint32_t from_width = ir::bit_width(from[0].type());
  require(from.size() * from_width == size_t{type.scalars} * to_width, "the types differ in size");
  const ir::Type integer = ir::integer_type(to_width);
  Scalars values;
  for (uint32_t bit = 0; bit < type.scalars * to_width; bit += to_width) {
    Expr value = (from[bit / from_width].as_integer() >> (bit % from_width)).resize(integer);
    for (uint32_t filled = from_width; filled < to_width; filled += from_width) {
      value = value | (from[(bit + filled) / from_width].as_integer().resize(integer) << filled);
    }
    values.push_back(value.as(type.scalar));
  }
  define(values);
}

bool Composites::lower() {
  Scalars values;
  const auto append = [&](const Scalars& part) {
    require(values.size() + part.size() <= std::min(result_type().scalars, ir::kMaxVariableCells),
            "there are too many constituents");
    values.insert(values.end(), part.begin(), part.end());
  };
  switch (inst_.opcode) {
    case Op::OpUndef:
    case Op::OpConstantNull:
      values = zeros(result_type());
      break;
    case Op::OpCopyObject:
    case Op::OpCopyLogical:
    case Op::OpExpectKHR: {
      const Object source = operand(2);
      define(source.scalars, source.pointee);
      return true;
    }
    case Op::OpCompositeConstruct:
    case Op::OpConstantComposite:
    case Op::OpSpecConstantComposite:
    case Op::OpSampledImage:
      for (size_t i = 2; i < inst_.size(); ++i) append(scalars(i));
      if (result_type().kind == Kind::CooperativeMatrix && values.size() == 1) {
        values.resize(result_type().scalars, Expr(values[0]));
      }
      break;
    case Op::OpCompositeConstructReplicateEXT:
    case Op::OpConstantCompositeReplicateEXT:
    case Op::OpSpecConstantCompositeReplicateEXT: {
      const Scalars part = scalars(2);
      while (!part.empty() && values.size() < result_type().scalars) append(part);
      break;
    }
    case Op::OpImage:
      values = scalars(2, size_t{2} * kHandleScalars);
      values.resize(kHandleScalars);
      break;
    case Op::OpCompositeExtract: {
      const Object whole = operand(2);
      const Member part = find_part(*whole.type, inst_, 3);
      const auto first = whole.scalars.begin() + part.first_scalar;
      values.assign(first, first + part.type->scalars);
      break;
    }
    case Op::OpCompositeInsert: {
      Object whole = operand(3);
      const Member part = find_part(*whole.type, inst_, 4);
      values = std::move(whole.scalars);
      std::ranges::copy(scalars(2, part.type->scalars), values.begin() + part.first_scalar);
      break;
    }
    case Op::OpVectorShuffle: {
      Scalars both = scalars(2);
      const Scalars second = scalars(3);
      both.insert(both.end(), second.begin(), second.end());
      for (size_t i = 4; i < inst_.size(); ++i) {
        require(!both.empty() && (inst_[i] < both.size() || inst_[i] == UINT32_MAX), "a component is out of range");
        values.push_back(inst_[i] == UINT32_MAX ? both[0].pattern(0) : both[inst_[i]]);
      }
      break;
    }
    case Op::OpVectorExtractDynamic: {
      const Scalars vector = scalars(2);
      const Expr index = word_operand(3);
      require(!vector.empty(), "the operand is not a vector");
      values = {vector[0]};
      for (uint32_t i = 1; i < vector.size(); ++i) values[0] = select(equal(index, i), vector[i], values[0]);
      break;
    }
    case Op::OpVectorInsertDynamic: {
      values = scalars(2);
      const Expr component = scalar(3);
      const Expr index = word_operand(4);
      for (uint32_t i = 0; i < values.size(); ++i) values[i] = select(equal(index, i), component, values[i]);
      break;
    }
    case Op::OpTranspose: {
      const TypeInfo& type = result_type();
      require(type.kind == Kind::Matrix, "the result is not a matrix");
      const Scalars matrix = scalars(2, type.scalars);
      const uint32_t rows = type.element->count;
      for (uint32_t i = 0; i < type.scalars; ++i) values.push_back(matrix[i % rows * type.count + i / rows]);
      break;
    }
    case Op::OpSelect: {
      const Scalars condition = scalars(2);
      const Object first = operand(3);
      values = scalars(4, first.scalars.size());
      require(condition.size() == 1 || condition.size() == values.size(), "the condition has the wrong size");
      for (size_t i = 0; i < values.size(); ++i)
        values[i] = select(condition[i % condition.size()], first.scalars[i], values[i]);
      const Object second = operand(4);
      const TypeInfo* target = nullptr;
      lowering_.memory.join_physical_target(target, first);
      lowering_.memory.join_physical_target(target, second);
      const bool same_layout =
          first.pointee != nullptr &&
          (second.pointee != nullptr ? matrix_strides(*first.pointee) == matrix_strides(*second.pointee)
                                     : !lowering_.memory.may_have_matrix_layout(*first.pointee));
      define(values, same_layout ? first.pointee : target);
      return true;
    }
    case Op::OpBitcast:
      lower_bitcast();
      return true;
    default:
      return false;
  }
  define(values);
  return true;
}

}  // namespace scoria::spirv
