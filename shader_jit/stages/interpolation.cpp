#include "shader_jit/stages/interpolation.h"

#include <map>

#include "shader_jit/codegen/control.h"

namespace scoria::jit {
namespace {

using Mode = ir::InterpolationMode;

// The rows of one record of each primitive, each loaded once.
class RowCache {
 public:
  RowCache(const QuadRecords& setups, size_t pointer_offset) : setups_(setups), pointer_offset_(pointer_offset) {}

  Val row_of(uint32_t word) {
    if (rows_.empty()) records_ = setups_.follow(pointer_offset_);
    Val& row = rows_[word / 4];
    if (!row.present()) row = records_.row(word / 4 * 16);
    return row;
  }
  Val word(uint32_t word) { return QuadRecords::pick(row_of(word), word % 4); }

 private:
  const QuadRecords& setups_;
  size_t pointer_offset_;
  QuadRecords records_;
  std::map<uint32_t, Val> rows_;
};

}  // namespace

Interpolator::Interpolator(const ir::Reflection& shader, const FragmentKey& key, const QuadRecords& setups)
    : setups_(setups) {
  static_assert(offsetof(PrimitiveSetup, per_x) == 16 && offsetof(PrimitiveSetup, at_origin) == 48);
  const auto [origin_and_w, per_x, per_y, at_origin] = setups.first_rows();
  origin_and_w_ = origin_and_w;
  for (uint32_t plane = 0; plane < 4; ++plane) {
    per_x_[plane] = QuadRecords::pick(per_x, plane);
    per_y_[plane] = QuadRecords::pick(per_y, plane);
    at_origin_[plane] = QuadRecords::pick(at_origin, plane);
  }

  if (key.whole_blocks) {
    has_one_w_ = (per_x_[PrimitiveSetup::kInverseW] == 0.0f) & (per_y_[PrimitiveSetup::kInverseW] == 0.0f);
    w_at_origin_ = broadcast(1.0f / at_origin_[PrimitiveSetup::kInverseW], kLanes);
  }

  constexpr size_t kVertices = offsetof(PrimitiveSetup, vertices);
  RowCache vertices[3] = {{setups, kVertices}, {setups, kVertices + 8}, {setups, kVertices + 16}};
  RowCache provoking(setups, offsetof(PrimitiveSetup, provoking));
  RowCache primitive(setups, offsetof(PrimitiveSetup, primitive));
  for (const bool second_record : {false, true}) {
    for (const uint32_t s : slots_of(shader.inputs_read[second_record])) {
      Input& input = inputs_[second_record][s];
      const Mode mode = second_record ? Mode::Flat : shader.inputs[s].mode;
      const uint32_t word = key.vertex_slots.word(s);
      if (!second_record && is_barycentric(s)) {
        const uint32_t vertex = (s - slot::kBarycentrics) % 3;
        input.base = constant(kF32, vertex == 0 ? 1 : 0);
        for (uint32_t i = 1; i < 3; ++i) {
          input.delta[i - 1] = constant(kF32, i >= key.corners ? 0 : vertex == 0 ? -1 : vertex == i ? 1 : 0);
        }
      } else if (key.primitive_slots.has(s) && (second_record || !key.vertex_slots.has(s))) {
        input.base = primitive.word(key.primitive_slots.word(s));
      } else if (!key.vertex_slots.has(s)) {
        input.base = zero(kF32);
      } else if (mode == Mode::Flat) {
        input.base = provoking.word(word);
      } else {
        input.base = vertices[0].word(word);
        for (int i = 0; i < 2; ++i) {
          const Val row = vertices[mode == Mode::PerVertex && key.corners == 2 ? 1 : i + 1].row_of(word);
          input.delta[i] = QuadRecords::pick(mode == Mode::PerVertex ? row : row - vertices[0].row_of(word), word % 4);
        }
      }
    }
  }
}

Val Interpolator::plane(PrimitiveSetup::Plane plane, const Point& at) const {
  const Val dx = at.x - QuadRecords::pick(origin_and_w_, 0);
  const Val dy = at.y - QuadRecords::pick(origin_and_w_, 1);
  if (plane == PrimitiveSetup::kDepth) return (at_origin_[plane] + per_x_[plane] * dx) + per_y_[plane] * dy;
  return fma(per_y_[plane], dy, fma(per_x_[plane], dx, at_origin_[plane]));
}

Weights Interpolator::weights(Mode mode, const Point& at) const {
  const Val b1 = plane(PrimitiveSetup::kB1, at);
  const Val b2 = plane(PrimitiveSetup::kB2, at);
  if (mode == Mode::NoPerspective) {
    return {b1 * QuadRecords::pick(origin_and_w_, 2), b2 * QuadRecords::pick(origin_and_w_, 3)};
  }
  const auto divide = [&] { return 1.0f / plane(PrimitiveSetup::kInverseW, at); };
  const Val w = has_one_w_.present() ? choose(has_one_w_, [&] { return w_at_origin_; }, divide) : divide();
  return {b1 * w, b2 * w};
}

Val Interpolator::interpolate(uint32_t slot, const Weights& weights) const {
  const Input& in = input(slot, false);
  return fma(weights.b2, in.delta[1], fma(weights.b1, in.delta[0], in.base));
}

Val Interpolator::at_vertex(uint32_t slot, Val vertex) const {
  const Input& in = input(slot, false);
  return select(vertex == 0, in.base, select(vertex == 1, in.delta[0], in.delta[1]));
}

}  // namespace scoria::jit
