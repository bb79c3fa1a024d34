#include "shader_jit/spirv/family.h"

#include <algorithm>

#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {

LoweringState::LoweringState(const Module& source, const Options& given, Facts& known, Instruction& current,
                             ir::Shader& result)
    : module(source),
      options(given),
      facts(known),
      inst(current),
      shader(result),
      builder(result),
      types(source, budget),
      definitions(source.id_bound()) {}

Family::Family(Lowering& lowering, LoweringState& state)
    : lowering_(lowering),
      module_(state.module),
      options_(state.options),
      facts_(state.facts),
      inst_(state.inst),
      shader_(state.shader),
      reflection_(state.shader.reflection),
      builder_(state.builder),
      budget_(state.budget),
      types_(state.types),
      state_(state) {}

std::optional<uint64_t> Family::constant_of(Expr value) const {
  return builder_.is_constant(value.value) ? std::optional(builder_.bits(value.value)) : std::nullopt;
}

Object Family::object(Id id) {
  require(id < state_.definitions.size(), "an id is out of bounds");
  if (state_.definitions[id].type == nullptr) {
    // Resources are declared on first use, so that those of other entry points cost nothing.
    const Instruction& definition = module_.definition(id);
    const bool is_global =
        is_variable(definition.opcode) && definition.as<spv::StorageClass>(2) != spv::StorageClass::Function;
    const bool is_view = definition.opcode == spv::Op::OpTypeImage || definition.opcode == spv::Op::OpTypeSampler ||
                         definition.opcode == spv::Op::OpTypePointer ||
                         definition.opcode == spv::Op::OpTypeAccelerationStructureKHR ||
                         definition.opcode == spv::Op::OpTypeUntypedPointerKHR;
    require(is_global || is_view, "an operand is not a value, or is used before its definition");
    is_global ? lowering_.declarations.declare_variable(definition) : lowering_.heaps.declare_view(id);
  }
  const LoweringState::Definition& definition = state_.definitions[id];
  Object result = {definition.type, Scalars(definition.type->scalars), definition.pointee};
  budget_.spend(1 + result.scalars.size() / 16);
  for (size_t i = 0; i < result.scalars.size(); ++i) {
    const ir::Value value = state_.pool[definition.first + i];
    result.scalars[i] = expr(builder_.is_visible(value) ? value : builder_.recover(value));
  }
  return result;
}

Object Family::operand(size_t index) {
  Object value = object(inst_[index]);
  lowering_.floats.flush_operand(value.scalars);
  return value;
}

Scalars Family::scalars(size_t index, size_t count) {
  Scalars values = scalars(index);
  require(values.size() == count, "an operand has the wrong number of components");
  return values;
}

uint64_t Family::integer_constant(Id id) {
  const Scalars values = object(id).scalars;
  require(values.size() == 1, "an operand has the wrong number of components");
  const Expr value = values[0];
  require(builder_.is_constant(value.value) && ir::is_integer(value.type()), "an operand is not an integer constant");
  return builder_.bits(value.value);
}

Scalars Family::zeros(const TypeInfo& type) {
  Scalars values;
  for (const ir::Type scalar : types_.scalar_types(type)) values.push_back(expr(builder_.constant(scalar, 0)));
  return values;
}

void Family::check_scalars(const TypeInfo& type, const Scalars& values) const {
  const bool matches = values.size() == type.scalars &&
                       (type.scalar != ir::Type::Void
                            ? std::ranges::all_of(values, [&](Expr value) { return value.type() == type.scalar; })
                            : std::ranges::equal(values, types_.scalar_types(type), {}, &Expr::type));
  require(matches, "a value does not have the type that is declared for it");
}

void Family::bind(Id id, const TypeInfo& type, const Scalars& values, const TypeInfo* pointee) {
  require(id < state_.definitions.size(), "the result id is out of bounds");
  check_scalars(type, values);
  budget_.spend(values.size());
  state_.definitions[id] = {&type, pointee, static_cast<uint32_t>(state_.pool.size())};
  for (const Expr value : values) state_.pool.push_back(value.value);
  if (type.kind == Kind::Scalar) lowering_.lines.name_value(id, values[0]);
}

void Family::require_stage(VkShaderStageFlags stages) const {
  require((stages & options_.stage) != 0, "the instruction or built-in does not belong to this stage");
}

}  // namespace scoria::spirv
