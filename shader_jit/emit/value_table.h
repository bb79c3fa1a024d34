// The generated value of each IR value, held in the cheapest form that its shape allows.
#pragma once

#include <cstdint>
#include <vector>

#include "shader_jit/codegen/value.h"
#include "shader_jit/ir/analysis.h"
#include "shader_jit/ir/ir.h"

namespace scoria::jit {

// Integers get the signed kinds.
Type scalar_type(ir::Type type);

// `value` as it is in the lowest lane of `mask`, which is not empty.
Val first_active(Val value, Val mask);

class ValueTable {
 public:
  ValueTable(const ir::Shader& shader, const ir::StageShapes& shapes);

  const ir::Shader& shader() const { return shader_; }
  uint32_t lanes() const { return shader_.reflection.lanes; }
  const ir::ValueInfo& info(ir::Value value) const { return info_[value]; }
  bool is_varying(ir::Value value) const { return info_[value].shape == ir::Shape::Varying; }
  bool is_linear(ir::Value value) const { return info_[value].shape == ir::Shape::Linear; }
  // A vector if the value is varying, else a scalar.
  Type held_type(ir::Value value) const { return scalar_type(shader_.type(value))[is_varying(value) ? lanes() : 1]; }

  // A scalar only if all lanes agree. Absent for ir::kNone.
  Val get(ir::Value value) const;
  Val vector(ir::Value value) const { return broadcast(get(value), lanes()); }
  Val first_lane(ir::Value value) const { return extract(held(value), 0); }
  Val operand(ir::Value instruction, size_t index) const { return get(shader_.arg(instruction, index)); }
  // `value` in the form in which `destination` is held.
  Val as_held_by(ir::Value destination, ir::Value value) const {
    return is_varying(destination) ? vector(value) : first_lane(value);
  }

  // A linear value is given by its first lane, or whole. `mask` is the active lanes.
  void define(ir::Value value, Val generated, Val mask);

 private:
  Val held(ir::Value value) const;

  const ir::Shader& shader_;
  std::vector<ir::ValueInfo> info_;
  std::vector<Val> held_;
};

}  // namespace scoria::jit
