// Everything that a draw depends on. All of it is dynamic: binding a pipeline only assigns parts of it.
#pragma once

#include <vulkan/vulkan_core.h>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "rasterizer/raster_state.h"
#include "shader_jit/abi/fragment.h"
#include "shader_jit/abi/resources.h"
#include "shader_jit/abi/vertex.h"

namespace scoria::jit {
class Shader;
}

namespace scoria::pipeline {

inline constexpr uint32_t kMaxPatchSize = 32;
inline constexpr uint32_t kMaxStreams = 4;
inline constexpr uint32_t kMaxFeedbackBuffers = 4;

// Shaders stay alive until the pass that used them ends.
struct Shaders {
  jit::Shader* vertex = nullptr;
  jit::Shader* tess_control = nullptr;
  jit::Shader* tess_evaluation = nullptr;
  jit::Shader* geometry = nullptr;
  jit::Shader* task = nullptr;
  jit::Shader* mesh = nullptr;
  jit::Shader* cluster_culling = nullptr;
  jit::Shader* fragment = nullptr;
};

struct InputAssemblyState {
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  bool primitive_restart = false;
  uint32_t patch_control_points = 1;
  VkTessellationDomainOrigin domain_origin = VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT;
};

struct IndexBuffer {
  const std::byte* data = nullptr;
  uint64_t size = 0;  // indices past it read as 0
  VkIndexType type = VK_INDEX_TYPE_UINT32;
  std::optional<uint32_t> restart_index = {};  // in place of the type's largest value
};

// Applies when an attachment's colorBlendOp is an advanced one.
struct AdvancedBlend {
  bool src_premultiplied = true;
  bool dst_premultiplied = true;
  bool clamp_results = false;
  uint8_t overlap = VK_BLEND_OVERLAP_UNCORRELATED_EXT;
};

struct BlendState {
  VkPipelineColorBlendAttachmentState attachments[jit::kMaxColorAttachments] = {};
  AdvancedBlend advanced[jit::kMaxColorAttachments];
  uint32_t write_enable = ~0u;                                               // a bit for each attachment
  uint32_t locations[jit::kMaxColorAttachments] = {0, 1, 2, 3, 4, 5, 6, 7};  // or VK_ATTACHMENT_UNUSED
  bool logic_op_enable = false;
  VkLogicOp logic_op = VK_LOGIC_OP_COPY;
  float constants[4] = {};
};

using Counter = std::atomic<uint64_t>;

// In the order of the bits of VkQueryPipelineStatisticFlags.
enum class Statistic : uint8_t {
  InputVertices,
  InputPrimitives,
  VertexInvocations,
  GeometryInvocations,
  GeometryPrimitives,
  ClippingInvocations,
  ClippingPrimitives,
  FragmentInvocations,
  TessControlPatches,
  TessEvaluationInvocations,
  ComputeInvocations,
  TaskInvocations,
  MeshInvocations,
  ClusterCullingInvocations,
  Count,
};

// Where the active queries count; null where none is active. The counts are complete after Context::flush().
struct QueryCounters {
  Counter* samples_passed = nullptr;
  Counter* statistics = nullptr;  // indexed by Statistic
  Counter* mesh_primitives = nullptr;
  Counter* primitives_generated[kMaxStreams] = {};
  Counter* feedback[kMaxStreams] = {};  // two each: primitives written, primitives needed
};

struct FeedbackBuffer {
  std::byte* data = nullptr;
  uint64_t size = 0;
  uint64_t offset = 0;  // of the next write; Context::draw() has advanced it when it returns
};

struct FeedbackState {
  bool active = false;
  FeedbackBuffer buffers[kMaxFeedbackBuffers];
};

// The parts of GraphicsState that changed since the last draw.
namespace dirty {
inline constexpr uint32_t kShaders = 1 << 0;
inline constexpr uint32_t kSets = 1 << 1;
inline constexpr uint32_t kPushConstants = 1 << 2;
inline constexpr uint32_t kVertexAttributes = 1 << 3;
inline constexpr uint32_t kVertexBuffers = 1 << 4;
inline constexpr uint32_t kViewport = 1 << 5;
inline constexpr uint32_t kFixedFunction = 1 << 6;  // input assembly, rasterization, multisample, depth-stencil, blend
inline constexpr uint32_t kQueries = 1 << 7;        // and whether transform feedback is active
inline constexpr uint32_t kAll = ~0u;
}  // namespace dirty

// The sets and push constants of one bind point. What `sets` points to stays unchanged until the pass ends.
struct Bindings {
  jit::BoundSets sets;
  alignas(16) std::byte push_constants[jit::kMaxPushConstantBytes] = {};
};

struct GraphicsState {
  uint32_t dirty = dirty::kAll;  // set by whoever changes the rest, cleared by Context::draw()
  Shaders shaders;
  Bindings bindings;
  jit::VertexAttribute attributes[jit::kMaxLocations];
  jit::VertexBuffer vertex_buffers[jit::kMaxVertexBindings];
  IndexBuffer index_buffer;  // read at each draw: needs no dirty bit
  InputAssemblyState input_assembly;
  raster::ViewportState viewport;
  raster::RasterizationState rasterization;
  raster::MultisampleState multisample;
  raster::DepthStencilState depth_stencil;
  BlendState blend;
  QueryCounters queries;
  FeedbackState feedback;
};

}  // namespace scoria::pipeline
