// The contracts of the task, mesh and cluster-culling routines. Each call runs one workgroup.
#pragma once

#include <cstddef>
#include <cstdint>

#include "shader_jit/abi/interface.h"
#include "shader_jit/abi/resources.h"

namespace scoria::jit {

inline constexpr uint32_t kMaxMeshVertices = 256;
inline constexpr uint32_t kMaxMeshPrimitives = 512;

struct WorkgroupArgs {
  Resources resources;
  uint32_t id[3];
  uint32_t count[3];
  uint32_t draw_index;
  uint32_t view_index;
};

// Both stages take a payload of at least the larger ShaderInfo::payload_bytes of the two and 64 more, 64-byte aligned.
struct TaskArgs {
  WorkgroupArgs group;
  std::byte* payload;       // out
  uint32_t mesh_groups[3];  // out, unchecked; (TaskCountNV, 1, 1) in the NV flavour
};

using TaskFunction = void (*)(TaskArgs*);

// Keys have no padding, and are compared and hashed as bytes. Slots that the shader does not write are 0.
struct MeshKey {
  SlotSet outputs;
  SlotSet primitive_outputs;  // slot::kCullPrimitive is 0 or 1
};

// The three arrays have room for ShaderInfo::max_vertices or max_primitives, rounded up to a whole vector.
struct MeshArgs {
  WorkgroupArgs group;
  const std::byte* payload;  // readable even when there is no task shader
  float* vertices;           // out
  float* primitives;         // out
  uint32_t* indices;         // out: ShaderInfo::output_primitive_vertices for each primitive, unchecked
  uint32_t vertex_count;     // out: at most the maximum, and the maximum in the NV flavour
  uint32_t primitive_count;  // out: at most the maximum
};

using MeshFunction = void (*)(MeshArgs*);

// The outputs of one invocation at one OpDispatchClusterHUAWEI, unchecked. Those never written are 0.
struct Cluster {
  uint32_t index_count;  // counts when ShaderInfo::indexed_clusters, with first_index and vertex_offset
  uint32_t vertex_count;
  uint32_t instance_count;  // 1 if never written
  uint32_t first_index;
  uint32_t first_vertex;
  int32_t vertex_offset;
  uint32_t first_instance;
  uint32_t cluster_id;
  uint32_t shading_rate;
  // A workgroup's clusters are drawn in rising order of `sequence`, then of `invocation`. They arrive in another.
  uint32_t sequence;  // how many this invocation dispatched before
  uint32_t invocation;
};

struct ClusterCullingArgs {
  WorkgroupArgs group;
  void (*dispatch)(void* context, const Cluster* cluster) noexcept;
  void* context;
};

using ClusterCullingFunction = void (*)(const ClusterCullingArgs*);

}  // namespace scoria::jit
