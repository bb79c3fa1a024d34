// Regions are visited from the inside out, so a run's weight is what is left of it once its own parts are gone.
#include "shader_jit/parts/split.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "shader_jit/ir/walk.h"
#include "shader_jit/parts/outliner.h"

namespace scoria::jit {
namespace {

using ir::Op;
using ir::Value;

constexpr uint32_t kLeastToSplit = 1500;
constexpr uint32_t kMostInRoutine = 1000;
// Below these, a call costs too much beside the work. The body of a loop has less chance of never running than an arm.
constexpr uint32_t kLeastInArm = 80;
constexpr uint32_t kLeastInBody = 300;
constexpr uint32_t kLeastInHeavyRegion = 24;
constexpr uint32_t kMostCutsOfRegion = 4;
// Each part that reads the constant tables has a copy.
constexpr size_t kMostCopiedBytes = 16384;

uint32_t own_weight(const ir::Inst& inst) {
  if (ir::is_image(inst.op)) return 12;
  switch (inst.op) {
    case Op::Extract:
    case Op::Carried:
    case Op::Parameter:
    case Op::Descriptor:
      return 0;
    case Op::Load:
    case Op::If:
    case Op::Loop:
      return 4;
    case Op::Store:
    case Op::Atomic:
    case Op::Reduce:
      return 10;
    case Op::Call:
    case Op::Yield:
    case Op::Break:
      return 1 + inst.arg_count / 2;
    default:
      return 1;
  }
}

// An instruction with its Extracts and all that it holds.
struct Statement {
  std::vector<Value> values;
  uint32_t weight = 0;
  bool pinned = false;   // something in it must stay in the stage's own routine
  uint32_t reach = ~0u;  // the least depth of a Block that a Break in it goes to
};

class Splitter {
 public:
  explicit Splitter(ir::Shader& shader) : shader_(shader), outliner_(shader), depth_(shader.insts.size()) {}

  void run(uint32_t least_at_root) {
    split_region(ir::kRootRegion, 0, least_at_root);
    outliner_.finish();
  }

 private:
  bool is_pinned(Value value) const {
    const ir::Inst& inst = shader_[value];
    if (inst.op == Op::Load && inst.memory().space == ir::Space::Constant)
      return shader_.constant_data.size() > kMostCopiedBytes;
    if (inst.op >= Op::DdxFine && inst.op <= Op::DdyCoarse) return false;
    return inst.op == Op::Barrier ||
           (inst.op >= Op::LoadInput && inst.op < Op::Ballot && !is_stage_read(shader_, value));
  }

  // Returns the region as one statement, without its values. `least` is the weight that makes a run a part.
  Statement split_region(ir::RegionId region, uint32_t depth, uint32_t least) {
    std::vector<Statement> statements;
    for (const Value value : std::vector(shader_.regions[region])) {
      const ir::Inst inst = shader_[value];
      if (inst.op != Op::Extract) statements.push_back({{}, own_weight(inst), is_pinned(value)});
      statements.back().values.push_back(value);
      if (inst.op == Op::Break) statements.back().reach = depth_[inst.target()];
      if (!ir::has_body(inst.op)) continue;
      depth_[value] = depth;
      add_to(statements.back(), split_region(inst.body(), depth + 1, inst.op == Op::If ? kLeastInArm : kLeastInBody));
      if (inst.op == Op::If) add_to(statements.back(), split_region(inst.else_body(), depth + 1, kLeastInArm));
    }

    Statement whole = sum_of(statements);
    if (whole.weight >= least) whole = cut_runs(statements, depth, least);
    for (uint32_t cuts = 0; whole.weight > (depth == 0 ? kLeastToSplit : kMostInRoutine) && cuts < kMostCutsOfRegion;
         ++cuts) {
      whole = cut_runs(statements, depth, cuts == 0 ? kLeastInBody : kLeastInHeavyRegion);
    }
    shader_.regions[region].clear();
    for (const Statement& statement : statements) {
      shader_.regions[region].insert(shader_.regions[region].end(), statement.values.begin(), statement.values.end());
    }
    return whole;
  }

  static void add_to(Statement& sum, const Statement& term) {
    sum.weight += term.weight;
    sum.pinned |= term.pinned;
    sum.reach = std::min(sum.reach, term.reach);
  }

  static Statement sum_of(std::span<const Statement> statements) {
    Statement sum;
    for (const Statement& statement : statements) add_to(sum, statement);
    return sum;
  }

  bool can_move(const Statement& statement, uint32_t depth) const {
    const Op op = shader_[statement.values[0]].op;
    return !statement.pinned && statement.reach >= depth && op != Op::Carried && op != Op::Yield && op != Op::Loop;
  }

  Statement cut_runs(std::vector<Statement>& statements, uint32_t depth, uint32_t least) {
    std::vector<Statement> kept;
    for (size_t first = 0; first < statements.size();) {
      size_t end = first;
      while (end < statements.size() && can_move(statements[end], depth)) ++end;
      const std::span run = std::span(statements).subspan(first, std::max(end - first, size_t{1}));
      const uint32_t weight = sum_of(run).weight;
      if (end == first || weight < least) {
        std::ranges::move(run, std::back_inserter(kept));
      } else {
        outline_in_pieces(run, weight / ((weight - 1) / kMostInRoutine + 1), kept);
      }
      first += run.size();
    }
    statements = std::move(kept);
    return sum_of(statements);
  }

  void outline_in_pieces(std::span<const Statement> run, uint32_t piece_weight, std::vector<Statement>& kept) {
    std::vector<Value> values;
    uint32_t weight = 0;
    for (const Statement& statement : run) {
      values.insert(values.end(), statement.values.begin(), statement.values.end());
      weight += statement.weight;
      if (weight <= piece_weight && &statement != &run.back()) continue;
      for (const Value value : outliner_.outline(std::exchange(values, {}))) {
        if (shader_[value].op != Op::Extract) kept.push_back({{}, own_weight(shader_[value])});
        kept.back().values.push_back(value);
      }
      weight = 0;
    }
  }

  ir::Shader& shader_;
  Outliner outliner_;
  std::vector<uint32_t> depth_;  // by construct
};

}  // namespace

uint32_t weight_of(const ir::Shader& shader) {
  uint32_t weight = 0;
  ir::for_each_instruction(shader, [&](Value /*value*/, const ir::Inst& inst) { weight += own_weight(inst); });
  return weight;
}

// A watched routine keeps state of its own across the whole shader.
bool is_worth_splitting(const ir::Shader& shader) { return !shader.watching.on() && weight_of(shader) > kLeastToSplit; }

void split_into_parts(ir::Shader& shader) { Splitter(shader).run(~0u); }

void split_off_body(ir::Shader& shader) { Splitter(shader).run(kLeastInArm); }

}  // namespace scoria::jit
