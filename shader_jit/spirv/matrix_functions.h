// What SPV_NV_cooperative_matrix2 does with a matrix beside products: conversions, reductions and functions of each
// component.
#pragma once

#include "shader_jit/spirv/family.h"

namespace scoria::spirv {

class MatrixFunctions : public Family {
 public:
  using Family::Family;

  bool lower();

 private:
  template <typename Source>
  Expr component(const Scalars& matrix, uint32_t e, const Source& source);
  Expr call(size_t function_index, const std::vector<Object>& arguments);
  void lower_transpose();
  void lower_reduction();
  void lower_per_element();
};

}  // namespace scoria::spirv
