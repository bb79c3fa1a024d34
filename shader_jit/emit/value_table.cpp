#include "shader_jit/emit/value_table.h"

namespace scoria::jit {

Type scalar_type(ir::Type type) {
  constexpr Type kTypes[] = {kVoid, kBool, kI8, kI16, kI32, kI64, kF16, kF32, kF64, kVoid};
  return kTypes[static_cast<size_t>(type)];
}

Val first_active(Val value, Val mask) {
  if (!value.is_vector() || known_bits(mask)) return extract(value, 0);
  return extract(value, trailing_zeros(mask_bits(mask)) & (value.lanes() - 1));
}

ValueTable::ValueTable(const ir::Shader& shader, const ir::StageShapes& shapes)
    : shader_(shader), info_(ir::analyse(shader, shapes)), held_(shader.insts.size()) {}

Val ValueTable::held(ir::Value value) const {
  return shader_.is_constant(value) ? constant_bits(scalar_type(shader_.type(value)), shader_[value].imm)
                                    : held_[value];
}

Val ValueTable::get(ir::Value value) const {
  const Val first = held(value);
  if (value == ir::kNone || !is_linear(value)) return first;
  return first + lane_indices(first.type()[lanes()]) * info_[value].stride;
}

void ValueTable::define(ir::Value value, Val generated, Val mask) {
  if (!is_varying(value)) generated = is_linear(value) ? extract(generated, 0) : first_active(generated, mask);
  held_[value] = bitcast(generated, scalar_type(shader_.type(value)));
}

}  // namespace scoria::jit
