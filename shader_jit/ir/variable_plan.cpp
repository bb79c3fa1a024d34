#include "shader_jit/ir/variable_plan.h"

#include <algorithm>
#include <cstring>
#include <map>
#include <numeric>
#include <utility>

#include "shader_jit/ir/limits.h"

namespace scoria::ir {
namespace {

// A dynamic index becomes selects when it chooses among very few cells, or among a few of a small variable.
constexpr uint32_t kAlwaysSelect = 4;
constexpr uint32_t kMaxSelect = 8;
constexpr uint32_t kMaxSelectCells = 32;

struct Usage {
  bool seen = false;
  bool loaded = false;
  bool dynamic = false;
  bool constant = true;  // each cell is only ever given one constant
  uint32_t widest_reach = 0;
  RegionId needed_through = kRootRegion;  // the latest loop body that may carry it to a load
  Values contents;
};

class Survey {
 public:
  Survey(const Shader& shader, VariablePlans& plans) : shader_(shader), plans_(plans), usage_(shader.variables.size()) {
    walk(kRootRegion);
  }
  const Usage& usage(size_t variable) const { return usage_[variable]; }

 private:
  void walk(RegionId region) {
    plans_.spans[region].begin = ++position_;
    for (const Value value : shader_.regions[region]) {
      const Inst& inst = shader_[value];
      ++position_;
      if (inst.op == Op::Loop) loops_.push_back(inst.body());
      if (has_body(inst.op)) walk(inst.body());
      if (inst.op == Op::If) walk(inst.else_body());
      if (inst.op == Op::Loop) loops_.pop_back();
      if (is_variable_access(shader_, value)) note(value);
    }
    plans_.spans[region].end = ++position_;
  }

  void note(Value access) {
    const Inst& inst = shader_[access];
    const Reach reach = reach_of(shader_, access);
    Usage& usage = usage_[reach.variable];
    VariablePlan& plan = plans_.variables[reach.variable];
    const bool first = !std::exchange(usage.seen, true);
    if (inst.memory().count == 0) {
      if (first) plan.born = position_;
      return;
    }
    usage.dynamic |= reach.dynamic;
    usage.widest_reach = std::max(usage.widest_reach, reach.count());
    if (inst.op == Op::Load) {
      usage.loaded = true;
      plan.last_needed = position_;
      const auto loop =
          std::ranges::partition_point(loops_, [&](RegionId r) { return plans_.spans[r].begin < plan.born; });
      if (loop != loops_.end()) usage.needed_through = *loop;
    } else if (reach.dynamic || !shader_.is_constant(shader_.arg(access, 2))) {
      usage.constant = false;
    } else if (usage.constant && reach.count() == 1) {
      usage.contents.resize(shader_.variables[reach.variable].size());
      const Value before = std::exchange(usage.contents[reach.first], shader_.arg(access, 2));
      usage.constant = before == kNone || before == shader_.arg(access, 2);
    }
  }

  const Shader& shader_;
  VariablePlans& plans_;
  std::vector<Usage> usage_;
  std::vector<RegionId> loops_;
  uint32_t position_ = 0;
};

Placement choose(const Usage& usage, size_t cells, bool final) {
  if (!usage.dynamic || !usage.loaded) return Placement::Registers;
  if (!final) return Placement::Undecided;
  if (usage.widest_reach <= kAlwaysSelect) return Placement::Registers;
  if (usage.constant) return Placement::Table;
  return usage.widest_reach <= kMaxSelect && cells <= kMaxSelectCells ? Placement::Registers : Placement::Memory;
}

uint32_t factor_within(const Shader& shader, Value offset, uint32_t depth) {
  const Inst& inst = shader[offset];
  if (inst.op == Op::Const) {
    const auto bits = static_cast<uint32_t>(inst.imm);
    return std::min(bits, 0 - bits);
  }
  if (inst.op == Op::Mul && shader.is_constant(shader.arg(offset, 1))) {
    return factor_within(shader, shader.arg(offset, 1), 0);
  }
  if (inst.op != Op::Add || depth == 0) return 1;
  return std::gcd(factor_within(shader, shader.arg(offset, 0), depth - 1),
                  factor_within(shader, shader.arg(offset, 1), depth - 1));
}

}  // namespace

bool is_variable_access(const Shader& shader, Value value) {
  const Inst& inst = shader[value];
  return (inst.op == Op::Load || inst.op == Op::Store) && inst.memory().space == Space::Private &&
         shader.arg(value, 0) != kNone;
}

uint32_t known_factor(const Shader& shader, Value offset) { return std::max(1u, factor_within(shader, offset, 4)); }

Reach reach_of(const Shader& shader, Value access) {
  const auto ref = std::bit_cast<VariableRef>(shader[shader.arg(access, 0)].imm);
  const auto cells = static_cast<uint32_t>(shader.variables[ref.variable].size());
  const uint32_t first = shader[access].memory().offset;
  const Value offset = shader.arg(access, 1);
  if (shader.is_constant(offset)) return {ref.variable, first, 1, first < cells ? first + 1 : 0, false};
  return {ref.variable, first, known_factor(shader, offset), std::min(ref.end, cells), true};
}

VariablePlans plan_variables(Shader& shader, bool final) {
  VariablePlans plans;
  plans.variables.resize(shader.variables.size());
  plans.spans.resize(shader.regions.size());
  const Survey survey(shader, plans);
  std::map<std::vector<uint8_t>, uint32_t> tables;
  for (size_t i = 0; i < plans.variables.size(); ++i) {
    const std::vector<Type>& cells = shader.variables[i];
    const Usage& usage = survey.usage(i);
    VariablePlan& plan = plans.variables[i];
    if (!usage.seen) continue;
    if (usage.needed_through != kRootRegion) {
      plan.last_needed = std::max(plan.last_needed, plans.spans[usage.needed_through].end);
    }
    plan.placement = choose(usage, cells.size(), final);
    if (std::ranges::any_of(cells, [](Type type) { return bit_width(type) == 64; })) plan.cell_bytes = 8;
    const auto count = static_cast<uint32_t>(cells.size());
    if (plan.placement == Placement::Registers) {
      plan.base = std::exchange(plans.register_cells, plans.register_cells + count);
    } else if (plan.placement == Placement::Memory) {
      plan.base = (shader.private_bytes + 7) & ~7u;
      shader.private_bytes = plan.base + count * plan.cell_bytes;
      require_within(shader.private_bytes, kMaxPrivateBytes, "dynamically indexed variables take too much memory",
                     " bytes");
    } else if (plan.placement == Placement::Table) {
      std::vector<uint8_t> bytes((count * plan.cell_bytes + 7) & ~7u);
      for (size_t cell = 0; cell < usage.contents.size(); ++cell) {
        std::memcpy(&bytes[cell * plan.cell_bytes], &shader[usage.contents[cell]].imm, plan.cell_bytes);
      }
      const auto [table, added] = tables.emplace(bytes, static_cast<uint32_t>(shader.constant_data.size()));
      if (added) shader.constant_data.insert(shader.constant_data.end(), bytes.begin(), bytes.end());
      plan.base = table->second;
    }
  }
  return plans;
}

}  // namespace scoria::ir
