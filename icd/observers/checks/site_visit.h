// One call from generated code to its Watch: who made it, from where, and how a finding about it is filed.
#pragma once

#include <bit>

#include "icd/observers/checks/inspector.h"

namespace scoria::icd {

struct SiteVisit {
  jit::Probe& probe;
  const jit::Site& site;
  uint64_t lanes;
  uint32_t vector;
  uint64_t scalar;

  const DrawWatch& watch() const { return *static_cast<const DrawWatch*>(probe.sets->watch); }
  const Robustness& robustness() const { return watch().scope->robustness; }
  // The lane that a finding describes.
  uint32_t lane() const { return static_cast<uint32_t>(std::countr_zero(lanes)); }
  uint32_t value(size_t row) const { return probe.row(row)[lane()]; }
  SiteVisit with_lanes(uint64_t others) const { return {probe, site, others, vector, scalar}; }

  // Such as "(3, 1, 0)", of an invocation's number within its workgroup.
  std::string local_id(uint32_t invocation) const;
  Order order() const;
  ShaderPlace shader_place() const;
  // Such as "VUID-vkCmdDraw-" and `rest`.
  std::string command_vuid(std::string_view rest) const;
  // Counts each lane. `describe` need not fill in the places. `kind` tells apart faults of one check on one line.
  void report(const char* check, uint64_t kind, FunctionRef<Finding()> describe) const;
};

// Calls `function` with the number of each set bit.
template <typename Function>
void for_each_bit(uint64_t bits, const Function& function) {
  for (; bits != 0; bits &= bits - 1) function(static_cast<uint32_t>(std::countr_zero(bits)));
}

// Such as "a read".
const char* describe_access(jit::Access access);
// The shortest text that gives the same float.
std::string float_text(uint32_t bits);

}  // namespace scoria::icd
