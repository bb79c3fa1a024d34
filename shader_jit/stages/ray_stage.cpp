// The routine of every ray-tracing stage. All that differs between them is in the frames that the tracer fills.
#include "shader_jit/abi/rays.h"
#include "shader_jit/stages/stage.h"

namespace scoria::jit {
namespace {

using ir::Builtin;

class RayIo final : public StageIo {
 public:
  explicit RayIo(const Stage& stage) : stage_(stage) {}

  void begin_subgroup(Val subgroup) override { vector_ = subgroup; }

  // The checks ask for the launch id as a workgroup's.
  Val load_builtin(Builtin builtin) override {
    const size_t axis = (static_cast<size_t>(builtin) - static_cast<size_t>(Builtin::WorkgroupIdX)) % 3;
    if (builtin >= Builtin::NumWorkgroupsX) return stage_.field(kU32, offsetof(RayArgs, launch_size) + 4 * axis);
    const size_t frame_bytes = private_memory_bytes(stage_.shader.private_bytes, stage_.shader.ray_queries, kLanes);
    const Val frame = stage_.field(kPtr, offsetof(RayArgs, frames)) + convert(vector_, kU64) * frame_bytes;
    return load(kU32[kLanes], frame + (offsetof(RayFrame, given.launch_id) + 4 * axis) * kLanes);
  }

 private:
  const Stage& stage_;
  Val vector_;
};

}  // namespace

void emit_ray_routine(const Stage& stage) {
  RayIo io(stage);
  emit_batch(stage.body(stage.shader, io, {Builtin::NumWorkgroupsX, Builtin::NumWorkgroupsY, Builtin::NumWorkgroupsZ}),
             stage.field(kU32, offsetof(RayArgs, invocations)), stage.field(kPtr, offsetof(RayArgs, frames)));
}

}  // namespace scoria::jit
