// Subgroup instructions, in terms of ballots, shuffles and scans. Subgroups narrower than the vector lie side by side
// in it.
#pragma once

#include "shader_jit/spirv/family.h"

namespace scoria::spirv {

class Subgroups : public Family {
 public:
  using Family::Family;

  bool lower();
  Expr subgroup_mask(spv::BuiltIn which);
  bool packs_subgroups() const { return options_.subgroup_size < reflection_.lanes; }
  Expr subgroup_invocation();
  Expr shuffle(Expr value, Expr invocation);

 private:
  bool lower_ballot();
  Scalars in_partitions(const Scalars& keys, FunctionRef<Scalars()> work);
  Scalars combine(Scalars values, ir::Op form, ir::GroupOp op, uint64_t cluster);
  // The I64 of a ballot operand.
  Expr invocation_set(size_t index);
  Scalars ballot_words(Expr condition);
  void lower_group_arithmetic(ir::GroupOp op);
  void define_moved(size_t value_index, std::optional<Expr> invocation);
  Expr ballot(Expr condition);
  Expr subgroup_first_lane();
  Expr broadcast_first(Expr value);
};

}  // namespace scoria::spirv
