// What lowering adds for the checks and for stepping: all that only SPIR-V knows, such as the length of an array.
#pragma once

#include <string>

#include "shader_jit/spirv/family.h"

namespace scoria::spirv {

class Inspections : public Family {
 public:
  using Family::Family;

  std::string variable_name(Id variable, const TypeInfo& type) const;
  // The index to step from `base` by.
  Expr inspect_index(const Pointer& base, Expr index);
  // For a barrier or atomic; `semantics` is the place of that operand.
  void inspect_order(size_t semantics);
  // The first three words of a jit::RayNotes.
  void inspect_ray_fault(const Scalars& notes);
  void lower_print();

  void begin_steps();
  // After the current instruction, or before a branch.
  void step();

 private:
  Expr inspect(ir::Inspection inspection, Expr operand, uint32_t number);
  Id shown_by_step() const;
};

}  // namespace scoria::spirv
