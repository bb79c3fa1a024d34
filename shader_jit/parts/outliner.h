// Moves a run of instructions out of a shader, into a part that the shader calls.
#pragma once

#include <span>
#include <vector>

#include "shader_jit/ir/ir.h"

namespace scoria::jit {

// Whether the instruction reads an input that is the same wherever it stands. The caller reads it for the part.
bool is_stage_read(const ir::Shader& shader, ir::Value value);

class Outliner {
 public:
  explicit Outliner(ir::Shader& shader);

  // `run` is neighbouring instructions of one region, with their Extracts, that no Break leaves. Returns what takes
  // their place there.
  std::vector<ir::Value> outline(std::span<const ir::Value> run);
  // Drops the parts that only other parts call.
  void finish();

 private:
  class Copier;

  void number(ir::RegionId region, uint32_t& position);

  ir::Shader& shader_;
  std::vector<ir::Passed> facts_;  // by value
  // Positions in program order, by value.
  std::vector<uint32_t> end_;  // that of the last instruction within it
  std::vector<uint32_t> last_use_;
};

}  // namespace scoria::jit
