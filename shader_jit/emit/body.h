// Generates a shader's body inside the routine of its stage.
#pragma once

#include <cstdint>
#include <span>

#include "shader_jit/abi/resources.h"
#include "shader_jit/codegen/value.h"
#include "shader_jit/emit/value_table.h"
#include "shader_jit/ir/analysis.h"
#include "shader_jit/ir/ir.h"
#include "shader_jit/texel/image_access.h"

namespace scoria::jit {

class Checker;

// One slot of the stage's interface. Operands are I32, scalars when uniform, and hold any value outside `mask`.
struct IoAccess {
  ir::IoInfo io;
  Type type;       // scalar kF32 or kI32
  Val element;     // may be absent; unchecked
  int32_t stride;  // if not 0, lane i's element is lane 0's + i * stride, in inactive lanes too
  Val mask;
};

// What the body asks of its stage. Calls come from inside the shader's control flow, so keep what they store in a Var
// or in memory. Masks are vectors of the active lanes, constant where they can be. A result may be a scalar or a
// vector, of any kind with the right width. The defaults throw Error: override what the stage has.
class StageIo {
 public:
  virtual ~StageIo() = default;

  // For a built-in whose shape is linear, return lane 0's value as a scalar. An invariant one is asked for within
  // at_entry(). SubgroupInvocation is never asked for, nor SubgroupId within emit_workgroup().
  virtual Val load_builtin(ir::Builtin builtin);
  // The output's index, if it has one, is the element of `access`.
  virtual void store_builtin(ir::BuiltinOutput output, const IoAccess& access, Val value);
  virtual Val load_input(const IoAccess& access);
  virtual Val load_output(const IoAccess& access);
  virtual void store_output(const IoAccess& access, Val value);
  // `op` is one of the three Interpolate operations, and a and b its operands.
  virtual Val interpolate(ir::Op op, ir::IoInfo io, Val a, Val b);
  virtual void emit_vertex(uint32_t stream, Val mask);
  virtual void end_primitive(uint32_t stream, Val mask);
  // The counts are scalars, from the first active lane; these two are called only when some lane is active.
  virtual void set_mesh_outputs(Val vertex_count, Val primitive_count);
  virtual void emit_mesh_tasks(Val x, Val y, Val z);
  virtual void dispatch_cluster(Val mask);
  // Within emit_workgroup() and emit_batch(): called each time a subgroup starts, with its U32 number, which later
  // callbacks may use.
  virtual void begin_subgroup(Val /*subgroup*/) {}
};

// The vector width is the shader's subgroup size.
struct Body {
  const ir::Shader* shader = nullptr;
  ir::StageShapes shapes;  // SubgroupInvocation is filled in, and SubgroupId by emit_workgroup()
  std::span<const SetLayout> set_layouts;
  Val resources;  // Ptr to the Resources: the routine's parameter or a prologue value
  StageIo* io = nullptr;
  ImageEmitter* images = nullptr;
  Val task_payload;            // Ptr to task_payload_bytes, and 64 more that can be read
  Val private_memory;          // Ptr, if the routine's caller supplies it
  Checker* checker = nullptr;  // filled in for a watched shader
  // Only for a part of a shader.
  Val part_frame;  // Ptr to its PartHeader
  Piece piece;
};

// Runs one vector of invocations. `active` is the lanes that run, helpers included, or absent for all; at least one
// does. `live` is those of them that are not helper invocations, or absent for all. Returns `live` without the lanes
// that were demoted; once none is left, the rest of the body may be skipped, stores of outputs included.
// Inactive lanes are harmless to a shader without side effects or subgroup operations, so leave `active` absent there.
Val emit_body(const Body& body, Val active = {}, Val live = {});

// Runs all `invocations` of one workgroup or patch, a subgroup at a time, with its barriers and shared memory.
void emit_workgroup(const Body& body, uint32_t invocations);

// Runs U32 `invocations` of a ray-tracing stage in the same way. `frames` is RayArgs::frames.
void emit_batch(const Body& body, Val invocations, Val frames);

}  // namespace scoria::jit
