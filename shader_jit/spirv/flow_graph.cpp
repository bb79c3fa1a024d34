#include "shader_jit/spirv/flow_graph.h"

#include <algorithm>
#include <utility>

namespace scoria::spirv {
namespace {

using spv::Op;

bool is_terminator(Op opcode) {
  return (opcode >= Op::OpBranch && opcode <= Op::OpUnreachable) || opcode == Op::OpTerminateInvocation ||
         opcode == Op::OpEmitMeshTasksEXT || opcode == Op::OpIgnoreIntersectionKHR || opcode == Op::OpTerminateRayKHR;
}

}  // namespace

std::vector<SwitchCase> switch_cases(const Module& module, const Instruction& inst) {
  const Instruction& type = module.definition(module.definition(inst[0])[0]);
  require(type.opcode == Op::OpTypeInt, "the selector is not an integer");
  const size_t words = type[1] > 32 ? 2 : 1;
  std::vector<SwitchCase> cases;
  for (size_t i = 2; i < inst.size(); i += words + 1) {
    cases.push_back({inst[i] | (words == 2 ? uint64_t{inst[i + 1]} << 32 : 0), inst[i + words]});
  }
  return cases;
}

FlowGraph::FlowGraph(const Module& module, std::span<const Instruction> function, Instruction& current,
                     ir::WorkBudget& budget) {
  for (auto inst = function.begin(); inst != function.end(); ++inst) {
    current = *inst;
    if (inst->opcode == Op::OpFunctionParameter) parameters_.push_back((*inst)[1]);
    if (inst->opcode != Op::OpLabel) continue;
    const auto last = std::find_if(inst, function.end(), [](const Instruction& i) { return is_terminator(i.opcode); });
    require(last != function.end(), "the block does not end");
    by_label_[(*inst)[0]] = static_cast<uint32_t>(nodes_.size());
    nodes_.push_back({.label = (*inst)[0], .body = {inst + 1, last + 1}, .joins = {}});
    inst = last;
  }
  require(!nodes_.empty(), "the function has no body");
  Edges successors;
  for (uint32_t node = 0; node < nodes_.size(); ++node) successors.push_back(find_successors(module, node, current));
  find_joins(successors, sort_nodes(successors), budget);
}

uint32_t FlowGraph::node_of(Id label) const {
  const auto found = by_label_.find(label);
  require(found != by_label_.end(), "an id is not a block of this function");
  return found->second;
}

// The merge block comes first and the continue target second, so that they are sorted after the rest.
std::vector<uint32_t> FlowGraph::find_successors(const Module& module, uint32_t index, Instruction& current) {
  FlowNode& node = nodes_[index];
  std::vector<uint32_t> successors;
  for (const Instruction& inst : node.body) {
    if (inst.opcode != Op::OpLoopMerge && inst.opcode != Op::OpSelectionMerge) continue;
    current = inst;
    node.merge = node_of(inst[0]);
    node.is_loop = inst.opcode == Op::OpLoopMerge;
    successors = {node.merge};
    if (node.is_loop && inst[1] != node.label) successors.push_back(node_of(inst[1]));
  }
  for (const uint32_t named : successors) nodes_[named].is_join = true;

  current = node.body.back();
  std::vector<uint32_t> targets;
  if (current.opcode == Op::OpBranch) targets = {node_of(current[0])};
  if (current.opcode == Op::OpBranchConditional) targets = {node_of(current[1]), node_of(current[2])};
  if (current.opcode == Op::OpSwitch) {
    targets = {node_of(current[1])};
    for (const SwitchCase& entry : switch_cases(module, current)) targets.push_back(node_of(entry.label));
  }
  if (current.opcode == Op::OpReturnValue) ++value_returns_;
  std::sort(targets.rbegin(), targets.rend());
  targets.erase(std::unique(targets.begin(), targets.end()), targets.end());
  successors.insert(successors.end(), targets.begin(), targets.end());
  return successors;
}

std::vector<uint32_t> FlowGraph::sort_nodes(const Edges& successors) {
  std::vector<uint32_t> sorted;
  std::vector<uint8_t> seen(nodes_.size());
  std::vector<std::pair<uint32_t, size_t>> path = {{0, 0}};
  seen[0] = 1;
  while (!path.empty()) {
    const uint32_t node = path.back().first;
    const size_t edge = path.back().second++;
    if (edge == successors[node].size()) {
      sorted.push_back(node);
      path.pop_back();
    } else if (std::exchange(seen[successors[node][edge]], 1) == 0) {
      path.emplace_back(successors[node][edge], 0);
    }
  }
  std::ranges::reverse(sorted);
  for (uint32_t i = 0; i < sorted.size(); ++i) nodes_[sorted[i]].order = i;
  return sorted;
}

// Back edges do not change the dominators of a reducible graph, so one pass in order finds them. Lowering refuses a
// graph that is not reducible when it meets a back edge to a loop that is not open.
void FlowGraph::find_joins(const Edges& successors, const std::vector<uint32_t>& sorted, ir::WorkBudget& budget) {
  std::vector<uint32_t> dominator(nodes_.size(), FlowNode::kNoNode);
  for (const uint32_t node : sorted) {
    if (node != 0 && nodes_[node].is_join) nodes_[dominator[node]].joins.push_back(node);
    for (const uint32_t target : successors[node]) {
      if (nodes_[target].order <= nodes_[node].order) continue;
      uint32_t common = node;
      if (uint32_t other = dominator[target]; other != FlowNode::kNoNode) {
        nodes_[target].is_join = true;
        while (common != other) {
          budget.spend(1);
          uint32_t& later = nodes_[common].order > nodes_[other].order ? common : other;
          later = dominator[later];
        }
      }
      dominator[target] = common;
    }
  }
}

}  // namespace scoria::spirv
