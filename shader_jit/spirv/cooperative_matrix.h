// Cooperative matrices. The components are dealt out to a subgroup in row order, so that invocation i holds component
// e * subgroup size + i as its scalar e, and a row in memory is read by neighbouring lanes.
#pragma once

#include "shader_jit/spirv/family.h"

namespace scoria::spirv {

class CooperativeMatrices : public Family {
 public:
  using Family::Family;

  void declare_cooperative_matrix();
  bool lower();

 private:
  std::vector<Pointer> matrix_components(const TypeInfo& type, size_t pointer_index, size_t layout_index);
  void lower_matrix_multiply_add();
};

}  // namespace scoria::spirv
