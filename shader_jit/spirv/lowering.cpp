#include "shader_jit/spirv/lowering.h"

#include <spirv/unified1/NonSemanticShaderDebugInfo100.h>

#include <algorithm>
#include <string>
#include <utility>

#include "core/printable.h"

namespace scoria::spirv {

using spv::Op;

Lowering::Lowering(const Module& module, const Options& options, Facts& facts, Instruction& current, ir::Shader& shader)
    : module_(module),
      options_(options),
      facts_(facts),
      inst_(current),
      shader_(shader),
      reflection_(shader.reflection),
      builder_(shader),
      types_(module, budget_),
      definitions_(module.id_bound()),
      roots_(1) {
  reflection_.stage = options.stage;
  shader_.lines.emplace_back();
  shader_.watching.checks = options.checks;
  shader_.watching.deadline = options.deadline;
}

void Lowering::run() {
  find_entry_point();
  declare_globals();
  initialise_globals();
  shader_exit_ = builder_.begin_block();
  inline_function(entry_function_, {}, TypeInfo{});
  builder_.end_block();
  inst_ = {};
  const bool emits =
      options_.stage == VK_SHADER_STAGE_GEOMETRY_BIT || options_.stage == VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI;
  if (builder_.reachable() && !emits) flush_outputs(std::nullopt);
  builder_.finish();
}

std::optional<uint64_t> Lowering::constant_of(Expr value) const {
  return builder_.is_constant(value.value) ? std::optional(builder_.bits(value.value)) : std::nullopt;
}

Object Lowering::object(Id id) {
  require(id < definitions_.size(), "an id is out of bounds");
  if (definitions_[id].type == nullptr) {
    // Resources are declared on first use, so that those of other entry points cost nothing.
    const Instruction& definition = module_.definition(id);
    const bool is_global =
        is_variable(definition.opcode) && definition.as<spv::StorageClass>(2) != spv::StorageClass::Function;
    require(is_global, "an operand is not a value, or is used before its definition");
    declare_variable(definition);
  }
  const Definition& definition = definitions_[id];
  Object result = {definition.type, Scalars(definition.type->scalars), definition.pointee};
  budget_.spend(1 + result.scalars.size() / 16);
  for (size_t i = 0; i < result.scalars.size(); ++i) {
    const ir::Value value = pool_[definition.first + i];
    result.scalars[i] = expr(builder_.is_visible(value) ? value : builder_.recover(value));
  }
  return result;
}

Object Lowering::operand(size_t index) {
  Object value = object(inst_[index]);
  if (flushes_operands_) flush(value.scalars);
  return value;
}

Scalars Lowering::scalars(size_t index, size_t count) {
  Scalars values = scalars(index);
  require(values.size() == count, "an operand has the wrong number of components");
  return values;
}

uint64_t Lowering::constant_operand(size_t index) {
  const Expr value = scalar(index);
  require(builder_.is_constant(value.value) && ir::is_integer(value.type()), "an operand is not an integer constant");
  return builder_.bits(value.value);
}

uint8_t Lowering::float_flags() const {
  using enum spv::FPFastMathModeMask;
  if (rounds_toward_zero_.has(result_type().scalar)) return kTowardZero;
  if (module_.has({inst_[1]}, spv::Decoration::NoContraction)) return 0;
  const uint32_t mode = module_.decoration({inst_[1]}, spv::Decoration::FPFastMathMode).value_or(fast_math_);
  const auto allows = [&](spv::FPFastMathModeMask bits) { return (~mode & static_cast<uint32_t>(bits)) == 0; };
  return (allows(AllowContract) ? ir::kFusable : 0) | (allows(NotNaN | NotInf | NSZ) ? ir::kOrdinary : 0);
}

ir::Rounding Lowering::rounding() const {
  const std::optional<uint32_t> own = module_.decoration({inst_[1]}, spv::Decoration::FPRoundingMode);
  if (own) return static_cast<ir::Rounding>(*own & 3);
  return rounds_toward_zero_.has(result_type().scalar) ? ir::Rounding::TowardZero : ir::Rounding::NearestEven;
}

void Lowering::flush(Scalars& values) {
  for (Expr& value : values) {
    if (!flushes_.has(value.type()) || unflushed_.contains(value.value)) continue;
    const Expr exact = std::exchange(value, flush_denormal(value));
    unflushed_.emplace(value.value, exact);
  }
}

bool Lowering::with_flushing(FunctionRef<bool()> lower) {
  if (flushes_.empty()) return lower();
  flushes_operands_ = true;
  const bool known = lower();
  if (known) define(scalars(1));
  flushes_operands_ = false;
  return known;
}

Scalars Lowering::zeros(const TypeInfo& type) {
  Scalars values;
  for (const ir::Type scalar : types_.scalar_types(type)) values.push_back(expr(builder_.constant(scalar, 0)));
  return values;
}

void Lowering::check_scalars(const TypeInfo& type, const Scalars& values) const {
  const bool matches = values.size() == type.scalars &&
                       (type.scalar != ir::Type::Void
                            ? std::ranges::all_of(values, [&](Expr value) { return value.type() == type.scalar; })
                            : std::ranges::equal(values, types_.scalar_types(type), {}, &Expr::type));
  require(matches, "a value does not have the type that is declared for it");
}

void Lowering::bind(Id id, const TypeInfo& type, const Scalars& values, const TypeInfo* pointee) {
  require(id < definitions_.size(), "the result id is out of bounds");
  check_scalars(type, values);
  budget_.spend(values.size());
  definitions_[id] = {&type, pointee, static_cast<uint32_t>(pool_.size())};
  for (const Expr value : values) pool_.push_back(value.value);
  if (type.kind == Kind::Scalar) name_value(id, values[0]);
}

void Lowering::set_source_line(Id file, uint32_t line) {
  const auto [known, added] = line_numbers_.try_emplace({file, line}, static_cast<uint32_t>(shader_.lines.size()));
  if (added) {
    const auto [number, new_file] = file_numbers_.try_emplace(file, static_cast<uint32_t>(shader_.files.size()));
    if (new_file) shader_.files.emplace_back(module_.definition(file).string(1));
    shader_.lines.push_back({number->second, line});
  }
  use_source_line(known->second);
}

// A finding needs some place, so an instruction without a line has its position in the module.
void Lowering::use_source_line(uint32_t index) {
  source_line_ = index;
  if (index == 0 && shader_.watching.on()) {
    const auto [known, added] =
        line_numbers_.try_emplace({0, inst_.position}, static_cast<uint32_t>(shader_.lines.size()));
    if (added) shader_.lines.push_back({ir::SourceLine::kNoFile, inst_.position});
    index = known->second;
  }
  builder_.set_line(index);
}

// Only a module with line information was built for debugging, so only then are names worth their copies.
void Lowering::name_value(Id id, Expr value) {
  constexpr size_t kMaxNameLength = 64;
  if (shader_.files.empty() || builder_.is_constant(value.value)) return;
  const std::string_view name = module_.name(id).substr(0, kMaxNameLength);
  if (!name.empty()) shader_.names.push_back({value.value, std::string(name)});
}

void Lowering::require_stage(VkShaderStageFlags stages) const {
  require((stages & options_.stage) != 0, "the instruction or built-in does not belong to this stage");
}

void Lowering::lower_extended() {
  const std::string_view set = module_.definition(inst_[2]).string(1);
  if (set == "GLSL.std.450") {
    with_flushing([&] {
      lower_glsl(inst_[3]);
      return true;
    });
  } else if (set == "SPV_AMD_shader_trinary_minmax") {
    const ScalarFunction function = trinary_function(inst_[3]);
    require(function != nullptr, "the instruction is not in its set");
    lower_componentwise(function, 4, true);
  } else if (set == "NonSemantic.Shader.DebugInfo.100" && inst_[3] == NonSemanticShaderDebugInfo100DebugLine) {
    set_source_line(module_.definition(inst_[4])[4], static_cast<uint32_t>(constant_operand(5)));
  } else if (set == "NonSemantic.Shader.DebugInfo.100" && inst_[3] == NonSemanticShaderDebugInfo100DebugNoLine) {
    use_source_line(0);
  } else if (set == "NonSemantic.DebugPrintf") {
    lower_print();
  } else {
    if (set.starts_with("NonSemantic.")) return;
    refuse("the extended instruction set " + printable(set.substr(0, 100)) + " is not supported");
  }
}

void Lowering::lower_instruction() {
  budget_.spend(1);
  if (source_line_ == 0) use_source_line(0);
  switch (inst_.opcode) {
    case Op::OpNop:
    case Op::OpSelectionMerge:
    case Op::OpLoopMerge:
    case Op::OpAssumeTrueKHR:
    case Op::OpUntypedPrefetchKHR:
      return;
    case Op::OpLine:
      return set_source_line(inst_[0], inst_[1]);
    case Op::OpNoLine:
      return use_source_line(0);
    case Op::OpExtInst:
    case Op::OpExtInstWithForwardRefsKHR:
      return lower_extended();
    case Op::OpFunctionCall:
      return lower_call();
    default:
      require(lower_memory() || lower_composite() || with_flushing([&] { return lower_arithmetic(); }) ||
                  lower_cooperative_matrix() || lower_image() || lower_atomic() || lower_stage_instruction() ||
                  lower_subgroup(),
              "the instruction is not supported");
  }
}

}  // namespace scoria::spirv
