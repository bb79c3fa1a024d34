// Generates the geometry routine (shader_jit/abi/geometry.h).
#include <algorithm>
#include <vector>

#include "shader_jit/abi/geometry.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/ir/passes.h"
#include "shader_jit/stages/records.h"
#include "shader_jit/stages/stage.h"

namespace scoria::jit {
namespace {

using ir::Builtin;

class GeometryRoutine final : public StageIo {
 public:
  GeometryRoutine(const Stage& stage, const GeometryKey& key)
      : stage_(stage),
        key_(key),
        shader_(ir::specialise(stage.shader, {key.outputs, {}})),
        input_vertices_(vertices_of(shader_.reflection.input_primitive)),
        invocations_(std::max(shader_.reflection.invocations, 1u)),
        max_vertices_(shader_.reflection.output_vertices),
        inputs_(shader_.reflection.inputs_read[0], input_vertices_ * kLanes),
        outputs_(shader_.reflection.outputs_written[0]),
        item_count_(stage.field(kU32, offsetof(GeometryArgs, primitive_count)) * invocations_) {}

  void emit() {
    for_range(0u, item_count_, kLanes, [&](Val first) {
      items_ = min(first + lane_numbers(), item_count_ - 1);
      primitives_ = items_ / invocations_;
      emitted_ = Var(zero(kU32[kLanes]));
      open_strips_ = Var(zero(kU32[kLanes]));
      read_inputs();
      // Lanes past the last item repeat it, and store the same vertices in the same places.
      emit_body(stage_.body(shader_, *this, {Builtin::ViewIndex}),
                needs_exact_lanes(shader_) ? lane_numbers() < item_count_ - first : Val());
      store(stage_.field(kPtr, offsetof(GeometryArgs, emitted)) + first * 4, emitted_.get());
    });
  }

  Val load_builtin(Builtin builtin) override {
    switch (builtin) {
      case Builtin::InvocationId:
        return items_ - primitives_ * invocations_;
      case Builtin::PrimitiveId:
        return gather(kU32, stage_.field(kPtr, offsetof(GeometryArgs, primitive_ids)), as_signed(primitives_ * 4));
      case Builtin::ViewIndex:
        return stage_.field(kU32, offsetof(GeometryArgs, view_index));
      default:
        return StageIo::load_builtin(builtin);
    }
  }

  Val load_input(const IoAccess& access) override {
    const Val vertex = access.element.present() ? min(as_unsigned(access.element), input_vertices_ - 1) : zero(kU32);
    if (!vertex.is_vector()) return inputs_.row(access.io.slot, vertex * kLanes);
    return inputs_.load(access.io.slot, vertex * kLanes + lane_numbers());
  }

  void store_output(const IoAccess& access, Val value) override { outputs_.store(access, value); }

  void emit_vertex(uint32_t stream, Val mask) override {
    stream &= kVertexStreamMask;
    const Val emitted = emitted_.get();
    mask = mask & (emitted < max_vertices_);
    const Val begins_strip = (open_strips_.get() & (1u << stream)) == 0;
    const Val spare = item_count_ * max_vertices_;

    std::vector<Val> arguments = {
        stage_.args, select(mask, items_ * max_vertices_ + emitted, spare),
        select(begins_strip, constant(kU32, stream | kVertexBeginsStrip), constant(kU32, stream))};
    for (const uint32_t slot : slots_of(key_.outputs & shader_.reflection.outputs_written[0])) {
      arguments.push_back(outputs_.get(slot));
    }
    call_outlined("emit_vertex", arguments, [&](std::span<const Val> in) {
      store_vertices(in[0], in[1], in[2], in.subspan(3));
      return std::vector<Val>();
    });
    emitted_.set(emitted + 1, mask);
    open_strips_.set(open_strips_.get() | (1u << stream), mask);
  }

  void end_primitive(uint32_t stream, Val mask) override {
    open_strips_.set(open_strips_.get() & ~(1u << (stream & kVertexStreamMask)), mask);
  }

 private:
  void read_inputs() const {
    if (shader_.reflection.inputs_read[0].empty()) return;
    const Val indices = stage_.field(kPtr, offsetof(GeometryArgs, indices));
    const Val records = stage_.field(kPtr, offsetof(GeometryArgs, inputs));
    for_range(0u, input_vertices_, 1u, [&](Val vertex) {
      const Val numbers = gather(kU16, indices + vertex * 2, primitives_ * (input_vertices_ * 2));
      inputs_.read_records(vertex * kLanes, key_.inputs, records, convert(numbers, kU32) * record_bytes(key_.inputs));
    });
  }

  // `values` are the slots of the key that the shader writes, in order.
  void store_vertices(Val args, Val numbers, Val flags, std::span<const Val> values) const {
    const SlotSet given = key_.outputs & shader_.reflection.outputs_written[0];
    const std::vector<Val> words =
        record_words(key_.outputs, [&](uint32_t slot) { return given.has(slot) ? values[given.word(slot)] : Val(); });
    store_scattered_records(load_invariant(kPtr, args + offsetof(GeometryArgs, records)),
                            numbers * record_bytes(key_.outputs), words);
    scatter(load_invariant(kPtr, args + offsetof(GeometryArgs, vertex_flags)), numbers, convert(flags, kU8));
  }

  const Stage& stage_;
  const GeometryKey& key_;
  ir::Shader shader_;
  uint32_t input_vertices_;
  uint32_t invocations_;
  uint32_t max_vertices_;
  SlotTable inputs_;  // element = vertex * kLanes + lane
  OutputSlots outputs_;
  Val item_count_;

  Val items_;
  Val primitives_;
  Var emitted_;
  Var open_strips_;  // a bit for each stream
};

}  // namespace

void emit_geometry_routine(const Stage& stage, const GeometryKey& key) { GeometryRoutine(stage, key).emit(); }

}  // namespace scoria::jit
