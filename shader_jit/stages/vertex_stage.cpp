// Generates the vertex routine (shader_jit/abi/vertex.h).
#include "shader_jit/abi/vertex.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/ir/passes.h"
#include "shader_jit/stages/records.h"
#include "shader_jit/stages/stage.h"
#include "shader_jit/stages/vertex_fetch.h"

namespace scoria::jit {
namespace {

using ir::Builtin;

class VertexIo final : public StageIo {
 public:
  VertexIo(const Stage& stage, const ir::Shader& shader, const VertexFetch& fetch, Val first)
      : stage_(stage),
        vertices_(load_indices(offsetof(VertexArgs, vertex_indices), first)),
        instances_(load_indices(offsetof(VertexArgs, instance_indices), first)),
        attributes_(fetch.fetch(vertices_, instances_)),
        outputs_(shader.reflection.outputs_written[0]) {}

  Val load_builtin(Builtin builtin) override {
    switch (builtin) {
      case Builtin::VertexIndex:
        return vertices_;
      case Builtin::InstanceIndex:
        return instances_;
      case Builtin::BaseVertex:
        return stage_.field(kU32, offsetof(VertexArgs, base_vertex));
      case Builtin::BaseInstance:
        return stage_.field(kU32, offsetof(VertexArgs, base_instance));
      case Builtin::DrawIndex:
        return stage_.field(kU32, offsetof(VertexArgs, draw_index));
      case Builtin::ViewIndex:
        return stage_.field(kU32, offsetof(VertexArgs, view_index));
      case Builtin::ClusterId:
        return stage_.field(kU32, offsetof(VertexArgs, cluster_id));
      default:
        return StageIo::load_builtin(builtin);
    }
  }

  // A location without an attribute reads as (0, 0, 0, 1).
  Val load_input(const IoAccess& access) override {
    const Val value = attributes_[access.io.slot];
    return value.present() ? value : constant(access.type, access.io.slot % 4 == 3 ? 1 : 0);
  }

  void store_output(const IoAccess& access, Val value) override { outputs_.store(access, value); }
  Val output(uint32_t slot) const { return outputs_.get(slot); }

 private:
  Val load_indices(size_t field, Val first) const {
    return load_invariant(kU32[kLanes], stage_.field(kPtr, field) + first * 4);
  }

  const Stage& stage_;
  Val vertices_;
  Val instances_;
  AttributeValues attributes_;
  OutputSlots outputs_;
};

}  // namespace

void emit_vertex_routine(const Stage& stage, const VertexKey& key) {
  const ir::Shader shader = ir::specialise(stage.shader, {key.outputs, {}});
  const VertexFetch fetch(key, shader.reflection.inputs_read[0], stage.field(kPtr, offsetof(VertexArgs, buffers)),
                          stage.field(kU32, offsetof(VertexArgs, base_instance)));
  const Val count = stage.field(kU32, offsetof(VertexArgs, count));
  const Val records = stage.field(kPtr, offsetof(VertexArgs, records));

  for_range(0u, count, kLanes, [&](Val first) {
    VertexIo io(stage, shader, fetch, first);
    const Body body = stage.body(
        shader, io,
        {Builtin::BaseVertex, Builtin::BaseInstance, Builtin::DrawIndex, Builtin::ViewIndex, Builtin::ClusterId});
    emit_body(body, needs_exact_lanes(shader) ? lane_numbers() < count - first : Val());
    store_consecutive_records(records + first * record_bytes(key.outputs),
                              record_words(key.outputs, [&](uint32_t slot) { return io.output(slot); }));
  });
}

}  // namespace scoria::jit
