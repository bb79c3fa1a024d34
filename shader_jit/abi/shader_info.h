// What the fixed-function code needs to know of a shader.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <vector>

#include "shader_jit/abi/interface.h"
#include "shader_jit/abi/rays.h"
#include "shader_jit/abi/resources.h"
#include "shader_jit/abi/tessellation.h"

namespace scoria::jit {

// One slot that transform feedback captures.
struct FeedbackOutput {
  uint16_t slot = 0;
  uint8_t buffer = 0;
  uint8_t stream = 0;
  uint32_t offset = 0;  // in bytes, within the buffer's stride
  uint8_t bytes = 4;    // 2: the slot holds the value widened to 32 bits, and it is captured narrow
  bool is_float = false;
};

// The descriptors of one binding that a shader uses to reach memory.
struct ResourceUse {
  uint32_t set = 0;
  BindingLayout binding;
  bool is_buffer = false;  // or else an image or a texel buffer
  bool is_texel_buffer = false;
  bool is_input_attachment = false;
  bool written = false;
  bool is_storage = false;
  bool is_structure = false;  // an acceleration structure, which counts as a buffer
  bool has_sampler = false;   // beside its image, or alone
};

struct ShaderInfo {
  uint32_t id = 0;           // names the shader in messages, traces and dumps, with any settings
  uint64_t source_hash = 0;  // the same, where two must not be taken for one
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_VERTEX_BIT;
  SlotSet inputs;  // per-vertex slots that are read
  SlotSet outputs;
  SlotSet primitive_inputs;  // per-patch or per-primitive slots
  SlotSet primitive_outputs;
  uint32_t instructions = 0;  // of the IR, weighted by their cost
  uint32_t subgroup_size = 0;
  uint32_t shared_bytes = 0;
  bool side_effects = false;  // stores or atomics to buffers or images
  bool uses_images = false;
  bool uses_addresses = false;  // of buffers
  bool uses_heaps = false;
  std::vector<ResourceUse> resources;
  std::vector<ResourceUse> samplers;  // those that are declared apart from an image
  bool uses_push_constants = false;
  uint32_t push_constant_bytes = 0;  // none past these is read
  bool reads_primitive_id = false;

  std::vector<FeedbackOutput> feedback_outputs;
  uint32_t feedback_strides[4] = {};  // by buffer; 0 where nothing is captured

  uint32_t attribute_locations = 0;  // vertex: a bit for each location that is read

  uint32_t color_locations = 0;  // fragment: a bit for each location that is written
  bool discards = false;         // kill, terminate or demote
  bool writes_depth = false;
  bool writes_stencil = false;
  bool writes_sample_mask = false;
  bool reads_sample_mask = false;
  bool reads_full_coverage = false;
  bool tells_vertices_apart = false;  // by barycentric coordinates or PerVertex inputs
  bool early_fragment_tests = false;
  bool post_depth_coverage = false;
  bool per_sample = false;  // reads SampleId, SamplePosition or a Sample input
  bool reads_attachments = false;
  bool pixel_interlock = false;    // fragments of one pixel must run in order even if they share no sample
  bool observes_coverage = false;  // SampleMask input, centroid, HelperInvocation or subgroup operations

  TessellationMode tessellation;

  uint32_t input_vertices = 0;             // geometry: of each input primitive, adjacent ones included
  uint32_t invocations = 1;                // geometry
  uint32_t streams = 0;                    // geometry: a bit for each stream that is emitted to
  uint32_t output_primitive_vertices = 0;  // geometry and mesh: 1 for points, 2 for lines, 3 for triangles
  uint32_t max_vertices = 0;               // geometry and mesh
  uint32_t max_primitives = 0;             // mesh
  uint32_t payload_bytes = 0;              // task and mesh
  bool indexed_clusters = false;           // cluster culling: IndexCountHUAWEI is written

  uint32_t workgroup_size[3] = {1, 1, 1};

  // The ray-tracing stages, whose caller owns their private memory.
  uint32_t private_bytes = 0;
  uint32_t ray_queries = 0;
  RayInterface rays;
};

}  // namespace scoria::jit
