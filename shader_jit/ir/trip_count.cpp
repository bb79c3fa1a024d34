#include "shader_jit/ir/trip_count.h"

#include <algorithm>
#include <array>
#include <optional>
#include <unordered_map>
#include <vector>

#include "shader_jit/ir/fold.h"
#include "shader_jit/ir/variable_plan.h"

namespace scoria::ir {
namespace {

constexpr uint32_t kMaxCopies = 33;
// Instructions after unrolling. LLVM's time grows with them, so more are allowed only to keep an array in registers.
constexpr uint32_t kMaxSize = 128;
constexpr uint32_t kMaxSizeWithIndexing = 1024;

struct Body {
  uint32_t size = 0;
  bool indexes_variable = false;
};

void measure(const Shader& shader, RegionId region, Body& body) {
  for (const Value value : shader.regions[region]) {
    const Inst& inst = shader[value];
    if (body.size > kMaxSizeWithIndexing) return;
    if (inst.op != Op::Extract && inst.op != Op::Carried && inst.op != Op::Yield && inst.op != Op::Inspect) {
      body.size += is_image(inst.op) ? 100 : inst.op == Op::Loop ? 20 : 1;
    }
    body.indexes_variable |= is_variable_access(shader, value) && !shader.is_constant(shader.arg(value, 1));
    if (has_body(inst.op)) measure(shader, inst.body(), body);
    if (inst.op == Op::If) measure(shader, inst.else_body(), body);
  }
}

// Runs the part of a loop's top level that depends on constants alone.
class Simulation {
 public:
  Simulation(const Shader& source, Value loop, const Shader& target, std::span<const Value> map)
      : source_(source), target_(target), map_(map), body_(source.regions[source[loop].body()]) {
    for (const Value value : body_) local_[value] = std::nullopt;
    carry(source.args(loop));
  }

  // Returns whether this iteration leaves the loop.
  bool step() {
    for (const Value value : body_) {
      const Inst& inst = source_[value];
      if (is_arithmetic(inst.op)) local_[value] = evaluate(value);
      if (inst.op != Op::If) continue;
      const std::optional<uint64_t> condition = known(source_.arg(value, 0));
      if (!condition) continue;
      if (source_[source_.regions[*condition != 0 ? inst.body() : inst.else_body()].back()].op == Op::Break)
        return true;
    }
    carry(source_.args(body_.back()));
    return false;
  }

 private:
  std::optional<uint64_t> known(Value value) const {
    if (source_.is_constant(value)) return source_[value].imm;
    if (const auto found = local_.find(value); found != local_.end()) return found->second;
    if (target_.is_constant(map_[value])) return target_[map_[value]].imm;
    return std::nullopt;
  }

  std::optional<uint64_t> evaluate(Value value) const {
    std::array<uint64_t, 3> operands = {};
    for (uint32_t i = 0; i < source_[value].arg_count; ++i) {
      const std::optional<uint64_t> operand = known(source_.arg(value, i));
      if (!operand) return std::nullopt;
      operands[i] = *operand;
    }
    const Type operand_type = source_.type(source_.arg(value, 0));
    return fold(source_[value].op, source_.type(value), operand_type, operands[0], operands[1], operands[2]);
  }

  void carry(std::span<const Value> values) {
    std::vector<std::optional<uint64_t>> next;
    for (const Value value : values) next.push_back(known(value));
    for (size_t k = 0; k < next.size(); ++k) local_[body_[k]] = next[k];
  }

  const Shader& source_;
  const Shader& target_;
  std::span<const Value> map_;
  const std::vector<Value>& body_;
  std::unordered_map<Value, std::optional<uint64_t>> local_;
};

}  // namespace

Unrolling plan_unrolling(const Shader& source, Value loop, const Shader& target, std::span<const Value> map) {
  const Inst& last = source[source.regions[source[loop].body()].back()];
  if (last.op == Op::Break || (last.flags & kUnreachable) != 0) return {1, 0};
  Body body;
  measure(source, source[loop].body(), body);
  // The copy that only tests and leaves is nearly free, and one other takes the place of the loop.
  const uint32_t affordable =
      std::max((body.indexes_variable ? kMaxSizeWithIndexing : kMaxSize) / (body.size + 1), 1u) + 1;
  Simulation simulation(source, loop, target, map);
  for (uint32_t copies = 1; copies <= std::min(kMaxCopies, affordable); ++copies) {
    if (simulation.step()) return {copies, (std::max(copies, 2u) - 2) * body.size};
  }
  return {};
}

}  // namespace scoria::ir
