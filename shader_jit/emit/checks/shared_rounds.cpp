#include "shader_jit/emit/checks/shared_rounds.h"

#include <algorithm>
#include <utility>

namespace scoria::jit {
namespace {

using ir::Op;

constexpr uint8_t kReads = 1;
constexpr uint8_t kWrites = 2;

bool is_shared_access(const ir::Inst& inst) {
  return inst.op >= Op::Load && inst.op <= Op::Atomic && inst.memory().space == ir::Space::Shared;
}

// The checks keep each index within its array, so the constant part of an address names the variable.
size_t variable_of(const ir::Shader& shader, const ir::Inst& inst) {
  const std::vector<uint32_t>& starts = shader.watching.shared_starts;
  return std::ranges::upper_bound(starts, inst.memory().offset) - starts.begin();
}

}  // namespace

SharedRounds::SharedRounds(const ir::Shader& shader) {
  do {
    walk(shader, ir::kRootRegion, {ir::kNone});
  } while (std::exchange(has_grown_, false));
  std::erase_if(rounds_, [&](const auto& entry) { return !is_shared_access(shader[entry.first]); });
  std::map<std::pair<ir::Value, size_t>, uint8_t> kinds;  // by round and variable
  for (const auto& [access, rounds] : rounds_) {
    const ir::Inst& inst = shader[access];
    for (const ir::Value round : rounds) {
      kinds[{round, variable_of(shader, inst)}] |=
          (inst.op != Op::Store ? kReads : 0) | (inst.op != Op::Load ? kWrites : 0);
    }
  }
  for (const auto& [access, rounds] : rounds_) {
    const size_t variable = variable_of(shader, shader[access]);
    if (std::ranges::any_of(rounds, [&](ir::Value round) { return kinds[{round, variable}] == (kReads | kWrites); }))
      mixed_.insert(access);
  }
}

SharedRounds::Rounds SharedRounds::walk(const ir::Shader& shader, ir::RegionId region, Rounds rounds) {
  for (const ir::Value value : shader.regions[region]) {
    const ir::Inst& inst = shader[value];
    if (inst.op == Op::Barrier) {
      rounds = {value};
    } else if (inst.op == Op::If) {
      Rounds ends = walk(shader, inst.body(), rounds);
      ends.merge(walk(shader, inst.else_body(), std::move(rounds)));
      rounds = std::move(ends);
    } else if (inst.op == Op::Block) {
      rounds = walk(shader, inst.body(), std::move(rounds));
      rounds.merge(Rounds(rounds_[value]));
    } else if (inst.op == Op::Loop) {
      Rounds& start = rounds_[value];
      start.merge(rounds);
      const size_t known = start.size();
      start.merge(walk(shader, inst.body(), start));
      has_grown_ |= start.size() != known;
      rounds = {};
    } else if (inst.op == Op::Break) {
      rounds_[inst.target()].merge(rounds);
      return {};
    } else if (is_shared_access(inst)) {
      rounds_[value] = rounds;
    }
  }
  return rounds;
}

}  // namespace scoria::jit
