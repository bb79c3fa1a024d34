// What is known, or likely, of the 32-bit integers that addresses are made of.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "shader_jit/emit/lane_pattern.h"
#include "shader_jit/emit/value_table.h"

namespace scoria::jit {

struct AddressFact {
  uint32_t upper_bound = ~0u;  // unsigned, in every lane
  // A guess at the step from lane to lane within a run; generated code tests it before relying on it.
  std::optional<int32_t> likely_stride;
  std::optional<LanePattern> likely_pattern;  // a guess too
};

ir::Passed describe_passed(ir::Type type, const ir::ValueInfo& info, const AddressFact& fact);

class AddressFacts {
 public:
  // `subgroups` is the count in a workgroup, or 0 in other stages.
  AddressFacts(const ValueTable& values, uint32_t subgroups);

  const AddressFact& operator[](ir::Value value) const { return facts_[value]; }
  // Neighbouring lanes that lie in one row of the workgroup.
  uint32_t run_length() const { return run_length_; }
  // The likely pattern, unless the likely stride says as much.
  const LanePattern* uneven_pattern(ir::Value value) const;

 private:
  void visit(ir::RegionId region, ir::Value owner);
  uint32_t counter_bound(ir::Value counter, ir::Value loop) const;
  uint32_t upper_bound(ir::Value value) const;
  std::optional<int32_t> guess_stride(ir::Value value, ir::Value owner) const;
  std::optional<LanePattern> guess_pattern(ir::Value value, ir::Value owner) const;

  const ValueTable& values_;
  const ir::Shader& shader_;
  uint32_t subgroups_;
  uint32_t run_length_;
  std::vector<AddressFact> facts_;
};

}  // namespace scoria::jit
