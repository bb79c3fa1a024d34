// Lets a task or mesh shader whose subgroups are wider than kLanes use a stage that takes kLanes at a time.
#pragma once

#include "shader_jit/emit/body.h"

namespace scoria::jit {

// The stage's built-ins are scalars, and it keeps nothing for a lane.
class SplitIo final : public StageIo {
 public:
  SplitIo(StageIo& stage, uint32_t lanes) : stage_(stage), lanes_(lanes) {}

  Val load_builtin(ir::Builtin builtin) override { return stage_.load_builtin(builtin); }
  void store_builtin(ir::BuiltinOutput output, const IoAccess& access, Val value) override;
  Val load_output(const IoAccess& access) override;
  void store_output(const IoAccess& access, Val value) override;
  void set_mesh_outputs(Val vertex_count, Val primitive_count) override {
    stage_.set_mesh_outputs(vertex_count, primitive_count);
  }
  void emit_mesh_tasks(Val x, Val y, Val z) override { stage_.emit_mesh_tasks(x, y, z); }

 private:
  StageIo& stage_;
  uint32_t lanes_;
};

}  // namespace scoria::jit
