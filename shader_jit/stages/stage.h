// The generators of the routines round a shader's body, one for each graphics or ray-tracing stage, and what they have
// in common.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <span>

#include "shader_jit/codegen/memory.h"
#include "shader_jit/emit/body.h"

namespace scoria::jit {

struct FragmentKey;
struct GeometryKey;
struct MeshKey;
struct TessControlKey;
struct TessEvaluationKey;
struct VertexKey;

// The routine that is being generated.
struct Stage {
  const ir::Shader& shader;  // as the front end left it: each generator drops the outputs that its key does not want
  std::span<const SetLayout> set_layouts;
  ImageEmitter& images;
  Val args;  // the routine's parameter; the Args of every stage open with their Resources

  Val field(Type type, size_t offset) const { return load_invariant(type, args + offset); }
  // `invariant` are the built-ins that have one value for the whole call.
  Body body(const ir::Shader& specialised, StageIo& io, std::initializer_list<ir::Builtin> invariant) const;
};

// Whether lanes that hold no invocation must be masked off, and cannot just repeat the work of another lane.
inline bool needs_exact_lanes(const ir::Shader& shader) {
  return shader.reflection.has_side_effects || shader.reflection.uses_subgroup_ops || shader.watching.follows();
}

inline Val lane_numbers() { return lane_indices(kU32[kLanes]); }
// A slot's value, of any 32-bit kind and shape, as a whole vector of words.
inline Val as_words(Val value) { return broadcast(bitcast(value, kU32), kLanes); }

void emit_vertex_routine(const Stage& stage, const VertexKey& key);
void emit_tess_control_routine(const Stage& stage, const TessControlKey& key);
void emit_tess_evaluation_routine(const Stage& stage, const TessEvaluationKey& key);
void emit_geometry_routine(const Stage& stage, const GeometryKey& key);
void emit_task_routine(const Stage& stage);
void emit_mesh_routine(const Stage& stage, const MeshKey& key);
void emit_cluster_culling_routine(const Stage& stage);
void emit_fragment_routine(const Stage& stage, const FragmentKey& key);
void emit_ray_routine(const Stage& stage);

}  // namespace scoria::jit
