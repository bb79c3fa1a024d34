// Generates the interpolation of a fragment shader's inputs from the setups and vertex records of its primitives.
#pragma once

#include <array>
#include <cstdint>

#include "shader_jit/abi/fragment.h"
#include "shader_jit/codegen/value.h"
#include "shader_jit/ir/reflection.h"
#include "shader_jit/stages/records.h"

namespace scoria::jit {

// A place in the framebuffer, or within a pixel, for each lane: F32 of any shape.
struct Point {
  Val x, y;
};

// The weights of a primitive's second and third vertex.
struct Weights {
  Val b1, b2;
};

// With one setup for all lanes its state is scalars, and can serve many blocks.
class Interpolator {
 public:
  // Loads what the shader's inputs need.
  Interpolator(const ir::Reflection& shader, const FragmentKey& key, const QuadRecords& setups);

  const QuadRecords& setups() const { return setups_; }
  Val plane(PrimitiveSetup::Plane plane, const Point& at) const;
  Weights weights(ir::InterpolationMode mode, const Point& at) const;

  // Whether the input has one value over a primitive.
  bool is_flat(uint32_t slot, bool second_record) const { return !input(slot, second_record).delta[0].present(); }
  Val flat(uint32_t slot, bool second_record) const { return input(slot, second_record).base; }
  Val interpolate(uint32_t slot, const Weights& weights) const;
  Val at_vertex(uint32_t slot, Val vertex) const;

 private:
  struct Input {
    Val base;
    Val delta[2];  // to the other two vertices; their own values for a PerVertex input
  };

  const Input& input(uint32_t slot, bool second_record) const { return inputs_[second_record][slot]; }

  QuadRecords setups_;
  Val origin_and_w_;
  Val has_one_w_;  // with one setup: whether its w is constant, as in all drawing without perspective
  Val w_at_origin_;
  std::array<Val, 4> per_x_, per_y_, at_origin_;
  std::array<std::array<Input, slot::kCount>, 2> inputs_;
};

}  // namespace scoria::jit
