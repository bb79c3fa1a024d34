#include "shader_jit/spirv/control_flow.h"

#include <algorithm>

#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {
namespace {

using spv::Op;

constexpr uint32_t kNoNode = FlowNode::kNoNode;

template <typename Visit>
void for_each_phi(const FlowNode& node, const Visit& visit) {
  for (const Instruction& inst : node.body) {
    if (inst.opcode == Op::OpPhi) {
      visit(inst);
    } else if (inst.opcode != Op::OpLine && inst.opcode != Op::OpNoLine && inst.opcode != Op::OpExtInst &&
               inst.opcode != Op::OpExtInstWithForwardRefsKHR) {
      return;
    }
  }
}

}  // namespace

uint32_t ControlFlow::new_variable(const TypeInfo& type) {
  const uint32_t variable = builder_.add_variable(types_.scalar_types(type));
  builder_.begin_life(variable);
  return variable;
}

Scalars ControlFlow::load_variable(uint32_t variable) {
  Scalars values(shader_.variables[variable].size());
  for (uint32_t i = 0; i < values.size(); ++i) {
    values[i] = expr(builder_.load_cell({variable, 0}, shader_.variables[variable][i], builder_.i32(0), i));
  }
  return values;
}

void ControlFlow::store_variable(uint32_t variable, const Scalars& values) {
  require(std::ranges::equal(values, shader_.variables[variable], {}, &Expr::type),
          "a phi or return value has the wrong type");
  for (uint32_t i = 0; i < values.size(); ++i) builder_.store_cell({variable, 0}, builder_.i32(0), i, values[i].value);
}

Object ControlFlow::inline_function(Id function, const std::vector<Object>& arguments, const TypeInfo& result) {
  require(std::ranges::find(call_stack_, function) == call_stack_.end(), "the call is recursive");
  ir::require_within(call_stack_.size() + 1, ir::kMaxCallDepth, "calls are nested too deeply");
  const Instruction caller = inst_;
  const FlowGraph& graph =
      graphs_.try_emplace(function, module_, module_.function(function), inst_, budget_).first->second;
  inst_ = caller;
  require(arguments.size() == graph.parameters().size(), "the number of arguments is wrong");
  for (size_t i = 0; i < arguments.size(); ++i) {
    const Id parameter = graph.parameters()[i];
    bind(parameter, types_[module_.definition(parameter)[0]], arguments[i].scalars, arguments[i].pointee);
  }

  budget_.spend(8 + graph.size());
  Call call;
  call.graph = &graph;
  call.forward.resize(graph.size());
  call.backward.resize(graph.size());
  call.result.scalars = zeros(result);
  if (graph.value_returns() > 1) call.result_variable = new_variable(result);
  call.exit = builder_.begin_block();
  call_stack_.push_back(function);
  lower_from(call, 0);
  call_stack_.pop_back();
  builder_.end_block();
  inst_ = caller;
  if (call.result_variable && builder_.reachable()) call.result.scalars = load_variable(*call.result_variable);
  return std::move(call.result);
}

void ControlFlow::lower_entry_point(Id function) {
  shader_exit_ = builder_.begin_block();
  inline_function(function, {}, TypeInfo{});
  builder_.end_block();
}

void ControlFlow::end_shader_if(Expr condition) {
  builder_.begin_if(condition.value);
  builder_.break_to(shader_exit_);
  builder_.end_if();
}

bool ControlFlow::lower() {
  std::vector<Object> arguments;
  for (size_t i = 3; i < inst_.size(); ++i) arguments.push_back(operand(i));
  const uint32_t line = lowering_.lines.current_line();
  const Object result = inline_function(inst_[2], arguments, result_type());
  lowering_.lines.use_source_line(line);
  define(result.scalars, result.pointee);
  return true;
}

void ControlFlow::declare_phis(Call& call, const FlowNode& node) {
  for_each_phi(node, [&](const Instruction& phi) {
    if (!call.phi_variables.contains(phi[1])) call.phi_variables[phi[1]] = new_variable(types_[phi[0]]);
  });
}

void ControlFlow::open_joins(Call& call, std::span<const uint32_t> joins) {
  for (const uint32_t join : joins) declare_phis(call, (*call.graph)[join]);
  for (size_t i = joins.size(); i-- > 0;) call.forward[joins[i]] = builder_.begin_block();
}

// Lowers `index` and all that it dominates. Every path ends in a Break.
void ControlFlow::lower_from(Call& call, uint32_t index) {
  const FlowGraph& graph = *call.graph;
  while (index != kNoNode) {
    const FlowNode& node = graph[index];
    size_t inner = node.joins.size();
    if (node.is_loop) {
      while (inner > 0 && graph[node.joins[inner - 1]].order >= graph[node.merge].order) --inner;
      open_joins(call, std::span(node.joins).subspan(inner));
      builder_.begin_loop();
      call.backward[index] = builder_.begin_block();
    }
    index = lower_body(call, node, inner);
    if (node.joins.empty() && !node.is_loop) continue;

    for (size_t i = 0; i <= node.joins.size(); ++i) {
      // The last join goes on in this loop, so that a long function does not recurse.
      const bool ends_loop = node.is_loop && i == inner;
      if (i == node.joins.size() && !ends_loop) break;
      lower_from(call, index);
      index = kNoNode;
      if (ends_loop) {
        builder_.end_block();
        builder_.end_loop();
      }
      if (i == node.joins.size()) break;
      builder_.end_block();
      if (builder_.reachable()) index = node.joins[i];
    }
  }
}

// Returns the node that follows at once, if any. Leaves Blocks open for the first `inner_joins` joins.
[[gnu::noinline]] uint32_t ControlFlow::lower_body(Call& call, const FlowNode& node, size_t inner_joins) {
  for (const Instruction& inst : node.body.first(node.body.size() - 1)) {
    inst_ = inst;
    if (inst.opcode != Op::OpPhi) {
      lowering_.lower_instruction();
    } else if (const auto variable = call.phi_variables.find(inst[1]); variable != call.phi_variables.end()) {
      define(load_variable(variable->second), call.physical_targets[inst[1]]);
      lowering_.inspections.step();
    }
    if (builder_.reachable()) continue;
    // A call that never returns. The Blocks must still be there to be ended.
    for (size_t i = 0; i < inner_joins; ++i) builder_.begin_block();
    return kNoNode;
  }
  open_joins(call, std::span(node.joins).first(inner_joins));
  inst_ = node.body.back();
  return lower_terminator(call, node);
}

// Gives the target's phis their values. Returns the target if it is to be lowered here.
[[gnu::noinline]] uint32_t ControlFlow::take_edge(Call& call, const FlowNode& from, uint32_t to) {
  const FlowNode& target = (*call.graph)[to];
  const bool backward = target.order <= from.order;
  if (target.is_loop) declare_phis(call, target);
  for_each_phi(target, [&](const Instruction& phi) {
    inst_ = phi;
    size_t i = 2;
    while (phi[i + 1] != from.label) i += 2;
    budget_.spend(i / 16);
    const Object value = operand(i);
    if (const auto variable = call.phi_variables.find(phi[1]); variable != call.phi_variables.end()) {
      lowering_.memory.join_physical_target(call.physical_targets[phi[1]], value);
      store_variable(variable->second, value.scalars);
    } else {
      define(value.scalars, value.pointee);
    }
  });
  inst_ = from.body.back();
  if (!backward && !target.is_join) return to;
  builder_.break_to(backward ? call.backward[to] : call.forward[to]);
  return kNoNode;
}

void ControlFlow::take_edge_if(Call& call, Expr condition, const FlowNode& from, uint32_t to) {
  const std::optional<uint64_t> known = constant_of(condition);
  if (known == 0) return;
  if (!known) builder_.begin_if(condition.value);
  // A Block bounds the recursion when there is no If to do so.
  if (known) builder_.begin_block();
  lower_from(call, take_edge(call, from, to));
  known ? builder_.end_block() : builder_.end_if();
}

uint32_t ControlFlow::lower_switch(Call& call, const FlowNode& node) {
  const Expr selector = scalar(0);
  const uint32_t fallback = call.graph->node_of(inst_[1]);
  std::map<uint32_t, Expr> conditions;
  for (const SwitchCase& entry : switch_cases(module_, inst_)) {
    budget_.spend(1);
    const Expr matches = equal(selector, selector.pattern(entry.literal));
    const auto [condition, added] = conditions.try_emplace(call.graph->node_of(entry.label), matches);
    if (!added) condition->second = condition->second | matches;
  }
  for (const auto& [target, condition] : conditions) {
    if (target != fallback && builder_.reachable()) take_edge_if(call, condition, node, target);
  }
  return builder_.reachable() ? take_edge(call, node, fallback) : kNoNode;
}

uint32_t ControlFlow::lower_terminator(Call& call, const FlowNode& node) {
  const FlowGraph& graph = *call.graph;
  ir::Value exit = call.exit;
  if (inst_.opcode != Op::OpBranch) lowering_.inspections.step();
  switch (inst_.opcode) {
    case Op::OpBranch:
      return take_edge(call, node, graph.node_of(inst_[0]));
    case Op::OpBranchConditional: {
      const Expr condition = scalar(0);
      require(condition.type() == ir::Type::Bool, "the condition is not a Boolean");
      const uint32_t if_true = graph.node_of(inst_[1]);
      const uint32_t if_false = graph.node_of(inst_[2]);
      if (const auto known = constant_of(condition); known || if_true == if_false) {
        return take_edge(call, node, known == 0 ? if_false : if_true);
      }
      // One edge goes inside an If, and the other follows it. An edge that only breaks goes inside.
      const bool flip = graph[if_false].is_join || graph[if_false].order <= node.order;
      take_edge_if(call, flip ? ~condition : condition, node, flip ? if_false : if_true);
      return take_edge(call, node, flip ? if_true : if_false);
    }
    case Op::OpSwitch:
      return lower_switch(call, node);
    case Op::OpReturnValue:
      if (call.result_variable) {
        lowering_.memory.join_physical_target(call.result.pointee, operand(0));
        store_variable(*call.result_variable, scalars(0));
      } else {
        call.result = operand(0);
      }
      break;
    case Op::OpKill:
    case Op::OpTerminateInvocation:
    case Op::OpEmitMeshTasksEXT:
    case Op::OpIgnoreIntersectionKHR:
    case Op::OpTerminateRayKHR:
      lowering_.lower_instruction();
      exit = shader_exit_;
      break;
    default:
      break;
  }
  builder_.break_to(exit);
  return kNoNode;
}

}  // namespace scoria::spirv
