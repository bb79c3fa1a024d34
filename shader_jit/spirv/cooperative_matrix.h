// Cooperative matrices. The components are dealt out to a subgroup in row order, so that invocation i holds component
// e * subgroup size + i as its scalar e, and a row in memory is read by neighbouring lanes.
#pragma once

#include <map>

#include "shader_jit/spirv/family.h"

namespace scoria::spirv {

// Throws unless the type is a cooperative matrix.
const TypeInfo& matrix_type(const TypeInfo* type);

class CooperativeMatrices : public Family {
 public:
  using Family::Family;

  void declare_cooperative_matrix();
  bool lower();

 private:
  std::vector<Pointer> matrix_components(const TypeInfo& type, size_t pointer_index, size_t layout_index);
  Scalars widened(size_t index, ir::Type to, bool is_signed);
  // One step of a product. `held(matrix, e)` is scalar `e` of factor 0 or 1.
  void add_products(Scalars& sums, Expr k, uint32_t inner, FunctionRef<Expr(uint32_t matrix, Expr e)> held);
  void add_products_in_loop(Scalars& sums, const Scalars& a, const Scalars& b, uint32_t inner);
  void lower_matrix_multiply_add();

  std::map<std::pair<ir::Value, ir::Value>, Expr> moved_;  // within one product: by value and invocation
};

}  // namespace scoria::spirv
