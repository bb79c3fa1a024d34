#include "shader_jit/emit/control_flow.h"

#include <algorithm>
#include <unordered_map>
#include <utility>
#include <vector>

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/emit/checks/checker.h"
#include "shader_jit/emit/instructions.h"

namespace scoria::jit {
namespace {

using ir::Op;

// An arm of up to this cost runs without a test for whether any lane takes it. The unit is one vector instruction.
constexpr uint32_t kMaxUnguardedCost = 16;
constexpr uint32_t kNever = kMaxUnguardedCost + 1;

// Where the ways through an If or Block meet, or the head of a Loop.
struct Join {
  Label label;
  std::vector<ir::Value> results;
  std::vector<Var> variables;
  bool divergent = false;  // lanes arrive at different times, and wait
  Var mask;                // the lanes that have arrived; absent if they are those that entered
};

// Some lane is always active while code runs, except in an unguarded arm. So a uniform side effect needs no test.
class ControlEmitter {
 public:
  ControlEmitter(const Body& body, const Subgroup& subgroup, Val active, Var live)
      : shader_(*body.shader),
        values_(shader_, body.shapes, body.piece),
        instructions_(body, values_, subgroup, live),
        checker_(body.checker),
        mask_(active),
        live_(live),
        depth_(shader_.insts.size()),
        escapes_(shader_.insts.size()) {
    if (checker_) checker_->begin_vector(values_, subgroup, live);
  }

  void emit() {
    find_escapes(ir::kRootRegion, 0);
    Join root;
    end_ = &root.label;
    emit_region(ir::kRootRegion, root, root.label);
    root.label.place();
  }

 private:
  // Marks the constructs that a divergent Break leaves. Returns the least depth that one in `region` goes to.
  uint32_t find_escapes(ir::RegionId region, uint32_t depth) {
    uint32_t reach = ~0u;
    for (const ir::Value value : shader_.regions[region]) {
      const ir::Inst& inst = shader_[value];
      if (inst.op == Op::Break && values_.info(value).divergent) reach = std::min(reach, depth_[inst.target()]);
      if (!ir::has_body(inst.op)) continue;
      depth_[value] = depth;
      uint32_t inner = find_escapes(inst.body(), depth + 1);
      if (inst.op == Op::If) inner = std::min(inner, find_escapes(inst.else_body(), depth + 1));
      escapes_[value] = inner < depth;
      reach = std::min(reach, inner);
    }
    return reach;
  }

  // More than kMaxUnguardedCost if the region must not run with an empty mask.
  uint32_t cost(ir::RegionId region) const {
    uint32_t total = 0;
    for (const ir::Value value : shader_.regions[region]) {
      const ir::Inst& inst = shader_[value];
      if (instructions_.is_hoisted(value) || inst.op == Op::Yield || inst.op == Op::Extract) continue;
      if (inst.op == Op::If) {
        total += 2 + cost(inst.body()) + cost(inst.else_body());
      } else if (inst.op == Op::Break) {
        total += values_.info(value).divergent ? 1 : kNever;
      } else if (inst.op == Op::FDiv || inst.op == Op::Sqrt || (inst.op >= Op::UDiv && inst.op <= Op::SRem)) {
        total += 6;
      } else {
        total += ir::is_arithmetic(inst.op) || inst.op == Op::Demote ? 1 : kNever;
      }
      if (total >= kNever) return kNever;
    }
    return total;
  }

  // `own` is where the region's Yield goes. `idle` is where to go when no lane is left in it.
  void emit_region(ir::RegionId region, const Join& own, const Label& idle) {
    const std::span<const ir::Value> instructions = shader_.regions[region];
    for (size_t i = 0; i < instructions.size(); ++i) {
      const ir::Value value = instructions[i];
      const ir::Inst& inst = shader_[value];
      if (ir::has_body(inst.op)) {
        const std::vector<ir::Value> results = leading(Op::Extract, instructions.subspan(i + 1));
        inst.op == Op::Loop ? emit_loop(value, idle) : emit_construct(value, results, idle);
        i += results.size();
      } else if (inst.op == Op::Yield) {
        if (region == ir::kRootRegion) instructions_.end_root(value, mask_);
        arrive(own, value);
        (own.divergent ? idle : own.label).jump();
      } else if (inst.op == Op::Break) {
        const Join& target = *joins_.at(inst.target());
        arrive(target, value);
        (values_.info(value).divergent ? idle : target.label).jump();
      } else if (inst.op != Op::Carried && inst.op != Op::Parameter) {
        instructions_.emit(value, mask_);
        if (inst.op == Op::Demote) end_->jump_if(none(live_.get()));
      }
    }
  }

  std::vector<ir::Value> leading(Op op, std::span<const ir::Value> instructions) const {
    return {instructions.begin(), std::ranges::find_if(instructions, [&](ir::Value v) { return shader_[v].op != op; })};
  }

  void open(Join& join, ir::Value construct, std::vector<ir::Value> results) {
    join.results = std::move(results);
    for (const ir::Value result : join.results) join.variables.emplace_back(values_.held_type(result)).forget();
    if (escapes_[construct]) join.mask = Var(zero(mask_.type()));
  }

  // Hands the active lanes, with the operands of `source`, to `join`.
  void arrive(const Join& join, ir::Value source) {
    for (size_t i = 0; i < join.results.size(); ++i) {
      const ir::Value result = join.results[i];
      const Val value = values_.as_held_by(result, shader_.arg(source, shader_[result].imm));
      join.divergent&& value.is_vector() ? join.variables[i].set(value, mask_) : join.variables[i].set(value);
    }
    if (join.mask.present()) join.mask.set(join.divergent ? join.mask.get() | mask_ : mask_);
  }

  void resume_at(const Join& join, Val entry_mask) {
    join.label.place();
    mask_ = join.mask.present() ? join.mask.get() : entry_mask;
    for (size_t i = 0; i < join.results.size(); ++i) values_.define(join.results[i], join.variables[i].get(), mask_);
  }

  void emit_construct(ir::Value value, const std::vector<ir::Value>& results, const Label& idle) {
    const ir::Inst& inst = shader_[value];
    const Val entry_mask = mask_;
    Join join;
    join.divergent = values_.info(value).divergent;
    open(join, value, results);
    if (inst.op == Op::Block) {
      joins_[value] = &join;
      emit_region(inst.body(), join, join.divergent ? join.label : idle);
    } else if (join.divergent) {
      const Val condition = values_.vector(shader_.arg(value, 0));
      emit_arm(inst.body(), join, entry_mask & condition);
      emit_arm(inst.else_body(), join, entry_mask & ~condition);
    } else {
      const auto arm = [&](ir::RegionId region) {
        mask_ = entry_mask;
        emit_region(region, join, idle);
      };
      when(values_.operand(value, 0), [&] { arm(inst.body()); }, [&] { arm(inst.else_body()); });
    }
    resume_at(join, entry_mask);
    if (join.divergent && join.mask.present()) idle.jump_if(none(mask_));
  }

  void emit_arm(ir::RegionId region, const Join& join, Val lanes) {
    const Label after;
    mask_ = lanes;
    if (cost(region) > kMaxUnguardedCost) after.jump_if(none(lanes));
    emit_region(region, join, after);
    after.place();
  }

  // Lanes that have left keep their results in the Block that they broke to, so carried values need no mask.
  void emit_loop(ir::Value value, const Label& idle) {
    const ir::RegionId body = shader_[value].body();
    Join head;
    open(head, value, leading(Op::Carried, shader_.regions[body]));
    arrive(head, value);
    resume_at(head, mask_);
    if (checker_) checker_->repeat_loop(value);
    emit_region(body, head, idle);
  }

  const ir::Shader& shader_;
  ValueTable values_;
  InstructionEmitter instructions_;
  Checker* checker_;
  Val mask_;
  Var live_;
  const Label* end_ = nullptr;
  std::vector<uint32_t> depth_;
  std::vector<bool> escapes_;
  std::unordered_map<ir::Value, const Join*> joins_;  // of the enclosing Blocks
};

}  // namespace

Val emit_regions(const Body& body, const Subgroup& subgroup, Val active, Val live) {
  Var live_lanes;
  if (live.present() || body.shader->reflection.demotes)
    live_lanes = Var(live.present() ? broadcast(live, active.lanes()) : active);
  ControlEmitter(body, subgroup, active, live_lanes).emit();
  return live_lanes.present() ? live_lanes.get() : active;
}

}  // namespace scoria::jit
