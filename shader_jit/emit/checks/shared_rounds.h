// Which accesses to shared memory can meet between two barriers. A read that can meet no write to its variable cannot
// race, and a write that can meet only writes needs no record of reads.
#pragma once

#include <map>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "shader_jit/ir/ir.h"

namespace scoria::jit {

class SharedRounds {
 public:
  SharedRounds() = default;
  explicit SharedRounds(const ir::Shader& shader);

  // Whether the access can meet one of another kind, or is atomic.
  bool is_mixed(ir::Value access) const { return mixed_.contains(access); }
  bool any_mixed() const { return !mixed_.empty(); }

 private:
  // The barriers from which a place is reached without another. kNone is the shader's start.
  using Rounds = std::set<ir::Value>;

  // Returns the rounds at the region's end.
  Rounds walk(const ir::Shader& shader, ir::RegionId region, Rounds rounds);

  std::unordered_map<ir::Value, Rounds> rounds_;  // of each access, of each Loop's start, and of each Block's end
  std::unordered_set<ir::Value> mixed_;
  bool has_grown_ = false;
};

}  // namespace scoria::jit
