// Calls, branches and phis. A phi or return value travels through a variable, which the optimiser promotes.
#pragma once

#include <unordered_map>
#include <vector>

#include "shader_jit/spirv/family.h"
#include "shader_jit/spirv/flow_graph.h"

namespace scoria::spirv {

class ControlFlow : public Family {
 public:
  using Family::Family;

  // OpFunctionCall. The others of this family end a block, and are lowered with it.
  bool lower();
  void lower_entry_point(Id function);
  void end_shader_if(Expr condition);
  Object inline_function(Id function, const std::vector<Object>& arguments, const TypeInfo& result);
  uint32_t new_variable(const TypeInfo& type);
  Scalars load_variable(uint32_t variable);
  void store_variable(uint32_t variable, const Scalars& values);

 private:
  // One inlined call.
  struct Call {
    const FlowGraph* graph = nullptr;
    ir::Value exit = ir::kNone;
    std::vector<ir::Value> forward;   // by node: the Block that a branch to it leaves
    std::vector<ir::Value> backward;  // by node: the Block that repeats its loop
    std::unordered_map<Id, uint32_t> phi_variables;
    std::unordered_map<Id, const TypeInfo*> physical_targets;  // by phi
    std::optional<uint32_t> result_variable;
    Object result;
  };

  void lower_from(Call& call, uint32_t node);
  uint32_t lower_body(Call& call, const FlowNode& node, size_t inner_joins);
  void open_joins(Call& call, std::span<const uint32_t> joins);
  void declare_phis(Call& call, const FlowNode& node);
  uint32_t lower_terminator(Call& call, const FlowNode& node);
  uint32_t lower_switch(Call& call, const FlowNode& node);
  uint32_t take_edge(Call& call, const FlowNode& from, uint32_t to);
  void take_edge_if(Call& call, Expr condition, const FlowNode& from, uint32_t to);

  std::unordered_map<Id, FlowGraph> graphs_;
  std::vector<Id> call_stack_;
  ir::Value shader_exit_ = ir::kNone;
};

}  // namespace scoria::spirv
