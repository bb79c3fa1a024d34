#include "shader_jit/emit/body.h"

#include <optional>
#include <string>

#include "core/common/error.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/emit/checks/checker.h"
#include "shader_jit/emit/control_flow.h"

namespace scoria::jit {
namespace {

[[noreturn]] void not_in_stage(const char* what) {
  throw Error(VK_ERROR_UNKNOWN, std::string("this shader stage has no ") + what);
}

ir::ValueInfo shaped(ir::Shape shape, int32_t stride = 0) {
  ir::ValueInfo info;
  info.shape = shape;
  info.stride = stride;
  return info;
}

}  // namespace

Val StageIo::load_builtin(ir::Builtin) { not_in_stage("such built-in input"); }
void StageIo::store_builtin(ir::BuiltinOutput, const IoAccess&, Val) { not_in_stage("such built-in output"); }
Val StageIo::load_input(const IoAccess&) { not_in_stage("inputs"); }
Val StageIo::load_output(const IoAccess&) { not_in_stage("outputs to read"); }
void StageIo::store_output(const IoAccess&, Val) { not_in_stage("outputs"); }
Val StageIo::interpolate(ir::Op, ir::IoInfo, Val, Val) { not_in_stage("interpolation"); }
void StageIo::emit_vertex(uint32_t, Val) { not_in_stage("OpEmitVertex"); }
void StageIo::end_primitive(uint32_t, Val) { not_in_stage("OpEndPrimitive"); }
void StageIo::set_mesh_outputs(Val, Val) { not_in_stage("OpSetMeshOutputsEXT"); }
void StageIo::emit_mesh_tasks(Val, Val, Val) { not_in_stage("OpEmitMeshTasksEXT"); }
void StageIo::dispatch_cluster(Val) { not_in_stage("cluster dispatch"); }

Val emit_body(const Body& body, Val active, Val live) {
  const uint32_t lanes = body.shader->reflection.lanes;
  Body shaped_body = body;
  shaped_body.shapes[ir::Builtin::SubgroupInvocation] = shaped(ir::Shape::Linear, 1);
  std::optional<Checker> checker;
  if (body.shader->watching.on()) shaped_body.checker = &checker.emplace(shaped_body, 0);
  return emit_regions(shaped_body, {}, broadcast(active.present() ? active : Val(true), lanes), live);
}

void emit_workgroup(const Body& body, uint32_t invocations) {
  const uint32_t lanes = body.shader->reflection.lanes;
  const uint32_t subgroups = (invocations + lanes - 1) / lanes;
  Body shaped_body = body;
  shaped_body.shapes[ir::Builtin::SubgroupId] = shaped(ir::Shape::Uniform);
  // A lone invocation runs as scalar code.
  shaped_body.shapes[ir::Builtin::SubgroupInvocation] =
      invocations == 1 ? shaped(ir::Shape::Uniform) : shaped(ir::Shape::Linear, 1);
  std::optional<Checker> checker;
  if (body.shader->watching.on()) shaped_body.checker = &checker.emplace(shaped_body, invocations);
  if (checker) checker->begin_workgroup();
  const auto run = [&](Val index) {
    body.io->begin_subgroup(index);
    const Val active = invocations % lanes == 0 ? constant(kBool[lanes], true)
                                                : lane_indices(kI32[lanes]) < as_signed(invocations - index * lanes);
    emit_regions(shaped_body, {subgroups, index}, active, {});
  };
  if (subgroups > 1 && body.shader->reflection.uses_barrier) {
    interleave(subgroups, subgroups, run);
  } else {
    for_range(0u, subgroups, 1u, run);
  }
  if (checker) checker->end_workgroup();
}

void emit_batch(const Body& body, Val invocations, Val frames) {
  const ir::Shader& shader = *body.shader;
  Body shaped_body = body;
  shaped_body.shapes[ir::Builtin::SubgroupInvocation] = shaped(ir::Shape::Linear, 1);
  std::optional<Checker> checker;
  if (shader.watching.on()) shaped_body.checker = &checker.emplace(shaped_body, 0);
  const auto run = [&](Val index) {
    body.io->begin_subgroup(index);
    shaped_body.private_memory =
        frames + convert(index, kU64) * private_memory_bytes(shader.private_bytes, shader.ray_queries, kLanes);
    emit_regions(shaped_body, {kMaxRayVectors, index},
                 lane_indices(kI32[kLanes]) < as_signed(invocations - index * kLanes), {});
  };
  const Val vectors = (invocations + (kLanes - 1)) / kLanes;
  shader.reflection.uses_barrier ? interleave(vectors, kMaxRayVectors, run) : for_range(0u, vectors, 1u, run);
}

}  // namespace scoria::jit
