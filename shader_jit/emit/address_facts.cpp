#include "shader_jit/emit/address_facts.h"

#include <algorithm>
#include <bit>
#include <cstdlib>

#include "shader_jit/ir/bounds.h"

namespace scoria::jit {
namespace {

std::optional<int32_t> if_small(int64_t stride) {
  return std::abs(stride) <= 0xffff ? std::optional(static_cast<int32_t>(stride)) : std::nullopt;
}

// Null unless the value comes from outside the routine.
const ir::Passed* passed_as(const ir::Shader& shader, ir::Value value) {
  const ir::Inst& inst = shader[value];
  if (inst.op == ir::Op::Parameter) return &shader.parameters[inst.imm];
  if (inst.op != ir::Op::Extract || shader[shader.arg(value, 0)].op != ir::Op::Call) return nullptr;
  return &shader.parts[shader[shader.arg(value, 0)].imm]->results[inst.imm];
}

}  // namespace

ir::Passed describe_passed(ir::Type type, const ir::ValueInfo& info, const AddressFact& fact) {
  if (type != ir::Type::I32) return {.type = type, .shape = info.shape, .stride = info.stride};
  return {.type = type,
          .shape = info.shape,
          .has_likely_stride = fact.likely_stride.has_value(),
          .has_likely_pattern = fact.likely_pattern.has_value(),
          .stride = info.stride,
          .likely_stride = fact.likely_stride.value_or(0),
          .upper_bound = fact.upper_bound,
          .likely_pattern = fact.likely_pattern.value_or(LanePattern())};
}

AddressFacts::AddressFacts(const ValueTable& values, uint32_t subgroups)
    : values_(values),
      shader_(values.shader()),
      subgroups_(subgroups),
      run_length_(values.lanes()),
      facts_(shader_.insts.size()) {
  const auto& size = shader_.reflection.workgroup_size;
  const uint32_t aligned_width = 1u << std::countr_zero(size[0]);
  if (size[1] * size[2] > 1 && aligned_width >= 4) run_length_ = std::min(run_length_, aligned_width);
  for (ir::Value value = 0; value < facts_.size(); ++value) {
    if (shader_.is_constant(value)) facts_[value] = {static_cast<uint32_t>(shader_[value].imm), 0, LanePattern()};
  }
  visit(ir::kRootRegion, ir::kNone);
}

void AddressFacts::visit(ir::RegionId region, ir::Value owner) {
  for (const ir::Value value : shader_.regions[region]) {
    const ir::Inst& inst = shader_[value];
    if (ir::has_body(inst.op)) visit(inst.body(), value);
    if (inst.op == ir::Op::If) visit(inst.else_body(), value);
    if (inst.type == ir::Type::I32) {
      facts_[value].upper_bound = inst.op == ir::Op::Carried ? counter_bound(value, owner) : upper_bound(value);
    }
    if (ir::has_body(inst.op)) continue;
    facts_[value].likely_stride = values_.is_varying(value)
                                      ? guess_stride(value, owner)
                                      : if_small(values_.is_linear(value) ? values_.info(value).stride : 0);
    if (inst.type == ir::Type::I32) facts_[value].likely_pattern = guess_pattern(value, owner);
    if (const ir::Passed* passed = passed_as(shader_, value)) {
      facts_[value].upper_bound = passed->upper_bound;
      if (passed->has_likely_stride != 0) facts_[value].likely_stride = passed->likely_stride;
      if (passed->has_likely_pattern != 0) facts_[value].likely_pattern = passed->likely_pattern;
    }
  }
}

// For a uniform counter that rises by a constant, in a loop that opens by leaving when it reaches a bounded limit.
uint32_t AddressFacts::counter_bound(ir::Value counter, ir::Value loop) const {
  using enum ir::Op;
  const std::vector<ir::Value>& body = shader_.regions[shader_[loop].body()];
  const auto exit = std::ranges::find_if(body, [&](ir::Value value) { return ir::has_body(shader_[value].op); });
  if (values_.info(counter).shape != ir::Shape::Uniform || exit == body.end() || shader_[*exit].op != If) return ~0u;
  if (shader_[body.back()].op != Yield || shader_[shader_.regions[shader_[*exit].body()].back()].op != Break)
    return ~0u;
  if (std::ranges::any_of(shader_.regions[shader_[*exit].body()],
                          [&](ir::Value v) { return ir::has_body(shader_[v].op); }))
    return ~0u;

  const ir::Value test = shader_.arg(*exit, 0);
  const ir::Value next = shader_.arg(body.back(), shader_[counter].imm);
  if (shader_[test].op < ULess || shader_[test].op > SLessEqual || shader_.arg(test, 1) != counter) return ~0u;
  if (shader_[next].op != Add || shader_.arg(next, 0) != counter) return ~0u;
  const uint64_t first = facts_[shader_.arg(loop, shader_[counter].imm)].upper_bound;
  const uint64_t last = uint64_t{facts_[shader_.arg(test, 0)].upper_bound} + facts_[shader_.arg(next, 1)].upper_bound;
  // Below 2^31, signed and unsigned tests agree.
  return std::max(first, last) <= INT32_MAX ? static_cast<uint32_t>(std::max(first, last)) : ~0u;
}

uint32_t AddressFacts::upper_bound(ir::Value value) const {
  using enum ir::Op;
  const ir::Inst& inst = shader_[value];
  if (inst.op == LoadBuiltin && inst.builtin() == ir::Builtin::SubgroupInvocation) return values_.lanes() - 1;
  if (inst.op == LoadBuiltin && inst.builtin() == ir::Builtin::SubgroupId) return subgroups_ - 1;
  if (inst.op == Inspect) {
    const auto info = std::bit_cast<ir::InspectInfo>(inst.imm);
    const uint32_t given = facts_[shader_.arg(value, 0)].upper_bound;
    return given < info.number ? given
                               : std::max(info.number, shader_.watching.inspections[info.inspection].substitute);
  }
  if (!ir::is_arithmetic(inst.op) || inst.arg_count < 2) return ~0u;
  return ir::bound_of_result(shader_, value, facts_[shader_.arg(value, inst.arg_count - 2)].upper_bound,
                             facts_[shader_.args(value).back()].upper_bound);
}

const LanePattern* AddressFacts::uneven_pattern(ir::Value value) const {
  const AddressFact& fact = facts_[value];
  if (!fact.likely_pattern || values_.lanes() > fact.likely_pattern->size()) return nullptr;
  const bool even =
      fact.likely_stride && follows_stride(*fact.likely_pattern, *fact.likely_stride, run_length_, values_.lanes());
  return even ? nullptr : &*fact.likely_pattern;
}

std::optional<LanePattern> AddressFacts::guess_pattern(ir::Value value, ir::Value owner) const {
  const ir::Inst& inst = shader_[value];
  if (!values_.is_varying(value)) return pattern_of_stride(values_.is_linear(value) ? values_.info(value).stride : 0);
  if (inst.op == ir::Op::Carried) return facts_[shader_.arg(owner, inst.imm)].likely_pattern;
  if (inst.op == ir::Op::Inspect) return facts_[shader_.arg(value, 0)].likely_pattern;
  if (!ir::is_arithmetic(inst.op) || inst.arg_count != 2) return std::nullopt;
  const ir::Value right = shader_.arg(value, 1);
  const std::optional<LanePattern>& a = facts_[shader_.arg(value, 0)].likely_pattern;
  const std::optional<LanePattern>& b = facts_[right].likely_pattern;
  if (!a || !b) return std::nullopt;
  return combine_patterns(inst.op, *a, *b,
                          shader_.is_constant(right) ? std::optional<uint32_t>(shader_[right].imm) : std::nullopt);
}

std::optional<int32_t> AddressFacts::guess_stride(ir::Value value, ir::Value owner) const {
  using enum ir::Op;
  const ir::Inst& inst = shader_[value];
  const auto stride = [&](size_t index) { return facts_[shader_.arg(value, index)].likely_stride; };
  switch (inst.op) {
    case Carried:
      return facts_[shader_.arg(owner, inst.imm)].likely_stride;
    case LoadBuiltin:
      return inst.builtin() == ir::Builtin::InstanceIndex ? std::optional(0) : std::nullopt;
    case LoadInput:  // an integer input of a fragment shader is flat, and mostly names an instance or a material
      return inst.type == ir::Type::I32 && shader_.reflection.stage == VK_SHADER_STAGE_FRAGMENT_BIT ? std::optional(0)
                                                                                                    : std::nullopt;
    case Extract:
      return stride(0);
    case Inspect:
      return inst.type == ir::Type::I32 ? stride(0) : std::nullopt;
    case Load:
      return stride(1) == 0 && inst.memory().space < ir::Space::Shared ? std::optional(0) : std::nullopt;
    case Select:
      return stride(1) == 0 ? stride(2) : stride(1);
    default:
      break;
  }
  if (!ir::is_arithmetic(inst.op) || !stride(0)) return std::nullopt;
  if (inst.arg_count != 2) return inst.arg_count == 1 && stride(0) == 0 ? stride(0) : std::nullopt;
  if (!stride(1)) return std::nullopt;

  const int64_t a = *stride(0);
  const int64_t b = *stride(1);
  if (a == 0 && b == 0) return 0;
  const bool constant = shader_.is_constant(shader_.arg(value, 1));
  const int64_t number = static_cast<int32_t>(shader_[shader_.arg(value, 1)].imm);
  // A quotient that seldom changes is the row of an index, and the remainder its column.
  const auto quotient = [&](int64_t divisor) { return if_small(divisor > 0 && a % divisor == 0 ? a / divisor : 0); };
  switch (inst.op) {
    case Add:
    case Or:
    case UMin:
    case UMax:
    case SMin:
    case SMax:
      return if_small(a + b);
    case Sub:
      return if_small(a - b);
    case Mul:
      return constant ? if_small(a * number) : std::nullopt;
    case Shl:
      return constant ? if_small(a << (number & 31)) : std::nullopt;
    case LShr:
    case AShr:
      return constant ? quotient(int64_t{1} << (number & 31)) : std::nullopt;
    case UDiv:
    case SDiv:
      return constant ? quotient(number) : if_small(0);
    case URem:
    case SRem:
      return if_small(a);
    case And:
      return if_small(constant && (number & a) == 0 ? 0 : a + b);
    default:
      return std::nullopt;
  }
}

}  // namespace scoria::jit
