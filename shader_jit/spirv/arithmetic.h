// Core arithmetic: on components, on whole vectors and matrices, and across a quad.
#pragma once

#include "shader_jit/spirv/family.h"
#include "shader_jit/spirv/scalar_functions.h"

namespace scoria::spirv {

class Arithmetic : public Family {
 public:
  using Family::Family;

  bool lower();
  void lower_componentwise(ScalarFunction function, size_t first_operand, bool widens);

 private:
  bool lower_arithmetic();
  void lower_matrix_product();
  void lower_integer_dot(bool first_signed, bool second_signed, bool accumulates);
  void lower_derivative(ir::Op along_x, ir::Op along_y);
};

}  // namespace scoria::spirv
