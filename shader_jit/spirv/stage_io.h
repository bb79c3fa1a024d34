// Inputs, outputs and system values, and the instructions that belong to one stage.
#pragma once

#include "shader_jit/spirv/family.h"

namespace scoria::spirv {

class StageIo : public Family {
 public:
  using Family::Family;

  bool lower();
  void lower_interpolation(uint32_t number);
  std::vector<uint32_t> reachable_cells(const Pointer& pointer, uint32_t component) const;
  void note_interface_use(const Root& root, uint32_t cell, bool writes);
  Expr load_interface(const Pointer& pointer, uint32_t component);
  void store_interface(const Pointer& pointer, uint32_t component, Expr value);
  void flush_outputs(std::optional<uint32_t> stream);
  Expr builtin(ir::Builtin which, uint32_t component = 0);
  Expr local_invocation_index();
  uint32_t workgroup_invocations() const;
  // An output that lives in a local variable until flush_outputs().
  void promote_output(uint32_t root) { promoted_outputs_.push_back(root); }
  // For a stage with workgroups, whose derivatives are taken in quads or in runs of four invocations.
  void group_derivatives(bool in_quads) {
    compute_derivatives_ = true;
    quad_derivatives_ |= in_quads;
  }
  bool has_derivative_groups() const { return compute_derivatives_; }

 private:
  Expr load_interface_cell(const Root& root, uint32_t cell, Expr element);
  void store_interface_cell(const Root& root, uint32_t cell, Expr element, Expr value);
  Expr system_value(spv::BuiltIn which, uint32_t component);
  Expr local_invocation_id(uint32_t axis);

  std::vector<uint32_t> promoted_outputs_;  // roots
  bool quad_derivatives_ = false;
  bool compute_derivatives_ = false;
};

}  // namespace scoria::spirv
