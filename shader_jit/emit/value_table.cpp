#include "shader_jit/emit/value_table.h"

namespace scoria::jit {
namespace {

Type stored_type(Type type) { return type.kind == Kind::Bool ? type.with_kind(kI32) : type; }

}  // namespace

Type scalar_type(ir::Type type) {
  constexpr Type kTypes[] = {kVoid, kBool, kI8, kI16, kI32, kI64, kF16, kF32, kF64, kVoid};
  return kTypes[static_cast<size_t>(type)];
}

Val first_active(Val value, Val mask) {
  if (!value.is_vector() || known_bits(mask)) return extract(value, 0);
  return extract(value, trailing_zeros(mask_bits(mask)) & (value.lanes() - 1));
}

uint32_t home_bytes(ir::Type type, ir::Shape shape, uint32_t lanes) {
  return stored_type(scalar_type(type)).bytes() * (shape == ir::Shape::Varying ? lanes : 1);
}

ValueTable::ValueTable(const ir::Shader& shader, const ir::StageShapes& shapes, const Piece& piece)
    : shader_(shader),
      info_(ir::analyse(shader, shapes)),
      held_(shader.insts.size()),
      piece_(piece.first_lane.present() ? piece : Piece{shader.reflection.lanes, 0u}),
      homes_(shader.insts.size()),
      calls_before_(shader.insts.size()) {}

Val ValueTable::held(ir::Value value) const {
  if (shader_.is_constant(value)) return constant_bits(scalar_type(shader_.type(value)), shader_[value].imm);
  const bool in_register = held_[value].present() && calls_before_[value] == calls_;
  return in_register || !homes_[value].address.present() ? held_[value] : load_from_home(value);
}

Val ValueTable::load_from_home(ir::Value value) const {
  const Type type = held_type(value);
  const Type stored = stored_type(type);
  Val address = homes_[value].resolve();
  if (type.is_vector()) address += piece_.first_lane * stored.element().bytes();
  const Val loaded = load(stored, address);
  if (is_linear(value)) return loaded + convert(piece_.first_lane, type) * info_[value].stride;
  return type.kind == Kind::Bool ? loaded < 0 : loaded;
}

void ValueTable::store_at(Val address, ir::Value value, ir::Shape shape, Val mask) const {
  Val stored;
  if (shape == ir::Shape::Varying) {
    stored = vector(value);
    address += piece_.first_lane * stored_type(stored.type()).element().bytes();
  } else if (shape == ir::Shape::Linear) {
    stored = first_lane(value);
    stored -= convert(piece_.first_lane, stored.type()) * info_[value].stride;
  } else {
    stored = first_active(get(value), mask);
  }
  store(address, stored.kind() == Kind::Bool ? select(stored, constant(kI32, -1), 0) : stored);
}

Val ValueTable::get(ir::Value value) const {
  const Val first = held(value);
  if (value == ir::kNone || !is_linear(value)) return first;
  return first + lane_indices(first.type()[lanes()]) * info_[value].stride;
}

void ValueTable::define(ir::Value value, Val generated, Val mask) {
  if (!is_varying(value)) generated = is_linear(value) ? extract(generated, 0) : first_active(generated, mask);
  held_[value] = bitcast(generated, scalar_type(shader_.type(value)));
  calls_before_[value] = calls_;
  if (homes_[value].address.present()) store_at(homes_[value].address, value, info_[value].shape, mask);
}

}  // namespace scoria::jit
