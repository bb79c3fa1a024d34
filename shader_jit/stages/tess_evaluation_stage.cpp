// Generates the tessellation evaluation routine (shader_jit/abi/tessellation.h).
#include <algorithm>
#include <vector>

#include "shader_jit/abi/tessellation.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/ir/passes.h"
#include "shader_jit/stages/records.h"
#include "shader_jit/stages/stage.h"

namespace scoria::jit {
namespace {

using ir::Builtin;

class TessEvaluationIo final : public StageIo {
 public:
  // Fours past the last of the call repeat its patch.
  TessEvaluationIo(const Stage& stage, const TessEvaluationKey& key, const ir::Shader& shader, Val first, Val count)
      : stage_(stage),
        key_(key),
        input_vertices_(std::max(key.input_vertices, 1u)),
        first_(first),
        outputs_(shader.reflection.outputs_written[0]) {
    const Val patches = stage.field(kPtr, offsetof(TessEvaluationArgs, patches));
    for (uint32_t q = 0; q < 4; ++q) {
      fours_[q] = min((first >> 2) + q, (count >> 2) - 1);
      patches_[q] = load_invariant(kU32, patches + fours_[q] * 4);
    }
    vertex_records_ = records(offsetof(TessEvaluationArgs, inputs), input_vertices_ * record_bytes(key.inputs));
    patch_records_ = records(offsetof(TessEvaluationArgs, patch_inputs), record_bytes(key.patch_inputs));
  }

  // The lanes that are not padding.
  Val exact_lanes(Val count) const {
    const Val live_points = stage_.field(kPtr, offsetof(TessEvaluationArgs, live_points));
    const Val live = per_four([&](uint32_t q) { return convert(load_invariant(kU8, live_points + fours_[q]), kU32); });
    return ((lane_numbers() & 3) < live) & (lane_numbers() < count - first_);
  }

  Val load_builtin(Builtin builtin) override {
    switch (builtin) {
      case Builtin::TessCoordX:
        return coordinate(offsetof(TessEvaluationArgs, u));
      case Builtin::TessCoordY:
        return coordinate(offsetof(TessEvaluationArgs, v));
      case Builtin::TessCoordZ:
        return key_.triangles ? 1.0f - load_builtin(Builtin::TessCoordX) - load_builtin(Builtin::TessCoordY)
                              : zero(kF32);
      case Builtin::PatchVertices:
        return constant(kU32, input_vertices_);
      case Builtin::ViewIndex:
        return stage_.field(kU32, offsetof(TessEvaluationArgs, view_index));
      case Builtin::PrimitiveId: {
        const Val ids = stage_.field(kPtr, offsetof(TessEvaluationArgs, primitive_ids));
        return per_four([&](uint32_t q) { return load_invariant(kU32, ids + patches_[q] * 4); });
      }
      default:
        return StageIo::load_builtin(builtin);
    }
  }

  Val load_input(const IoAccess& access) override {
    const SlotSet& layout = access.io.second_record ? key_.patch_inputs : key_.inputs;
    if (!layout.has(access.io.slot)) return zero(kU32);
    const uint32_t word = layout.word(access.io.slot);
    if (access.io.second_record) return patch_records_.word(word * 4);

    const Val vertex = access.element.present() ? min(as_unsigned(access.element), input_vertices_ - 1) : zero(kU32);
    if (!vertex.is_vector()) {
      return QuadRecords::pick(vertex_records_.row(vertex * record_bytes(layout) + word / 4 * 16), word % 4);
    }
    const Val record = per_four([&](uint32_t q) { return patches_[q]; }) * input_vertices_ + vertex;
    return gather(kU32, stage_.field(kPtr, offsetof(TessEvaluationArgs, inputs)) + word * 4,
                  as_signed(record * record_bytes(layout)));
  }

  void store_output(const IoAccess& access, Val value) override { outputs_.store(access, value); }
  Val output(uint32_t slot) const { return outputs_.get(slot); }

 private:
  static Val per_four(FunctionRef<Val(uint32_t four)> value) {
    const Val values[] = {value(0), value(1), value(2), value(3)};
    return shuffle(make_vector(values), kLanes, [](int lane) { return lane / 4; });
  }

  QuadRecords records(size_t field, uint32_t patch_bytes) const {
    std::vector<Val> addresses;
    for (const Val& patch : patches_) addresses.push_back(stage_.field(kPtr, field) + patch * patch_bytes);
    return QuadRecords(std::move(addresses));
  }

  Val coordinate(size_t field) const { return load_invariant(kF32[kLanes], stage_.field(kPtr, field) + first_ * 4); }

  const Stage& stage_;
  const TessEvaluationKey& key_;
  uint32_t input_vertices_;
  Val first_;
  std::array<Val, 4> fours_;
  std::array<Val, 4> patches_;
  QuadRecords vertex_records_;
  QuadRecords patch_records_;
  OutputSlots outputs_;
};

}  // namespace

void emit_tess_evaluation_routine(const Stage& stage, const TessEvaluationKey& key) {
  const ir::Shader shader = ir::specialise(stage.shader, {key.outputs, {}});
  const Val count = stage.field(kU32, offsetof(TessEvaluationArgs, point_count));
  const Val records = stage.field(kPtr, offsetof(TessEvaluationArgs, records));

  for_range(0u, count, kLanes, [&](Val first) {
    TessEvaluationIo io(stage, key, shader, first, count);
    // Coordinates past the last point are garbage, which a loop must not see.
    const bool exact = shader.reflection.has_side_effects || shader.watching.follows();
    const Val active = exact ? io.exact_lanes(count) : lane_numbers() < count - first;
    emit_body(stage.body(shader, io, {Builtin::PatchVertices, Builtin::ViewIndex}), active);
    store_consecutive_records(records + first * record_bytes(key.outputs),
                              record_words(key.outputs, [&](uint32_t slot) { return io.output(slot); }));
  });
}

}  // namespace scoria::jit
