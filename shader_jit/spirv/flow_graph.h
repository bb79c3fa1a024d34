// A function's blocks, arranged for nesting. A block that several edges reach, or that a header names as its merge
// block or continue target, is a join: it follows an IR Block opened by its immediate dominator, and branches to it are
// Breaks. Any other block is lowered where its one edge is. Dominance counts a header's merge block and continue target
// as its successors, which puts reconvergence where SPIR-V asks for it.
#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "shader_jit/spirv/module.h"

namespace scoria::spirv {

struct FlowNode {
  static constexpr uint32_t kNoNode = ~0u;

  Id label = 0;
  std::span<const Instruction> body;  // after the label; ends with the terminator
  uint32_t order = kNoNode;           // in reverse post-order
  uint32_t merge = kNoNode;
  bool is_loop = false;
  bool is_join = false;
  std::vector<uint32_t> joins;  // those that it dominates immediately, in order
};

struct SwitchCase {
  uint64_t literal = 0;
  Id label = 0;
};

std::vector<SwitchCase> switch_cases(const Module& module, const Instruction& inst);

class FlowGraph {
 public:
  // `current` follows the instruction being read, for the caller's error message.
  FlowGraph(const Module& module, std::span<const Instruction> function, Instruction& current, ir::WorkBudget& budget);

  // Node 0 is the entry.
  const FlowNode& operator[](uint32_t node) const { return nodes_[node]; }
  size_t size() const { return nodes_.size(); }
  uint32_t node_of(Id label) const;
  std::span<const Id> parameters() const { return parameters_; }
  uint32_t value_returns() const { return value_returns_; }

 private:
  using Edges = std::vector<std::vector<uint32_t>>;

  std::vector<uint32_t> find_successors(const Module& module, uint32_t node, Instruction& current);
  std::vector<uint32_t> sort_nodes(const Edges& successors);
  void find_joins(const Edges& successors, const std::vector<uint32_t>& sorted, ir::WorkBudget& budget);

  std::vector<FlowNode> nodes_;
  std::unordered_map<Id, uint32_t> by_label_;
  std::vector<Id> parameters_;
  uint32_t value_returns_ = 0;
};

}  // namespace scoria::spirv
