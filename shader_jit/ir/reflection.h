// What a shader asks of the pipeline around it: its interface, resources, execution modes and side effects.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "shader_jit/abi/descriptor.h"
#include "shader_jit/abi/interface.h"
#include "shader_jit/abi/rays.h"

namespace scoria::ir {

constexpr uint32_t kSlotLimit = jit::slot::kCount;
using SlotSet = jit::SlotSet;

// System values. The front end derives the others (LocalInvocationId from the index, GlobalInvocationId, the subgroup
// masks, size and count). A fragment shader's Layer, ViewportIndex, PrimitiveId and distances are LoadBuiltin for the
// first three and LoadInput for the last.
enum class Builtin : uint8_t {
  VertexIndex,
  InstanceIndex,
  BaseVertex,
  BaseInstance,
  DrawIndex,
  ViewIndex,
  ClusterId,
  PrimitiveId,
  InvocationId,
  PatchVertices,
  // F32, from here to TessCoordZ.
  FragCoordX,
  FragCoordY,
  FragCoordZ,
  FragCoordW,
  PointCoordX,
  PointCoordY,
  SamplePositionX,
  SamplePositionY,
  TessCoordX,
  TessCoordY,
  TessCoordZ,
  FrontFacing,
  FullyCovered,  // Bool
  SampleId,
  SampleMaskIn,
  Layer,
  ViewportIndex,
  ShadingRate,
  FragSizeX,
  FragSizeY,
  FragInvocationCount,
  PixelX,
  PixelY,           // the fragment's integer position, for input attachments
  AttachmentLayer,  // ViewIndex under multiview, else Layer
  WorkgroupIdX,
  WorkgroupIdY,
  WorkgroupIdZ,
  NumWorkgroupsX,  // or LaunchSize
  NumWorkgroupsY,
  NumWorkgroupsZ,
  // LocalInvocationIndex is SubgroupId * Reflection::lanes + SubgroupInvocation; the front end computes it so. When the
  // workgroup's width is a multiple of the lanes, it forms LocalInvocationId so that x is linear and y and z
  // are uniform if SubgroupId is uniform and SubgroupInvocation linear.
  SubgroupId,
  SubgroupInvocation,
};
constexpr size_t kBuiltinCount = static_cast<size_t>(Builtin::SubgroupInvocation) + 1;

// Outputs that have no slot. I32 and without an index unless stated.
enum class BuiltinOutput : uint8_t {
  FragDepth,  // F32
  SampleMask,
  StencilRef,
  PrimitiveIndex,  // mesh; index: primitive * vertices of a primitive + vertex, unchecked
  PrimitiveCount,  // NV mesh; any invocation may store it
  TaskCount,       // NV task; any invocation may store it
  ClusterIndexCount,
  ClusterVertexCount,
  ClusterInstanceCount,
  ClusterFirstIndex,
  ClusterFirstVertex,
  ClusterVertexOffset,
  ClusterFirstInstance,
  ClusterId,
  ClusterShadingRate,
};
constexpr size_t kBuiltinOutputCount = static_cast<size_t>(BuiltinOutput::ClusterShadingRate) + 1;

enum class ImageDim : uint8_t { D1, D2, D3, Cube, Buffer, Subpass };

enum class ResourceKind : uint8_t {
  UniformBuffer,  // or an inline uniform block, or an acceleration structure
  StorageBuffer,
  Sampler,
  SampledImage,  // or a uniform texel buffer, by `dim`
  CombinedImageSampler,
  StorageImage,  // or a storage texel buffer, by `dim`
  InputAttachment,
};

// Where a resource's descriptor is. In a heap, the index of a Descriptor instruction counts bytes.
enum class DescriptorHome : uint8_t {
  Set,
  Heap,
  SamplerHeap,      // which holds the descriptor's address
  HeapData,         // there is none: the buffer is the rest of the heap
  EmbeddedSampler,  // in the Resource
};

// One variable in a descriptor set; several may alias one binding. The layout's descriptor type rules: an image or a
// sampler may be bound as a combined image sampler.
struct Resource {
  static constexpr uint32_t kNoAttachmentIndex = ~0u;

  uint32_t set = 0;
  uint32_t binding = 0;
  uint32_t array_size = 1;  // 0: a runtime array
  ResourceKind kind = ResourceKind::UniformBuffer;
  ImageDim dim = ImageDim::D2;
  bool arrayed = false;
  bool multisampled = false;
  bool used = false;          // some Descriptor instruction names it
  bool written = false;       // by this shader
  bool read_only = false;     // nothing changes it while the shader runs, so loads may be merged and hoisted
  bool aliased = false;       // a buffer that is declared to share memory with others
  bool is_structure = false;  // an acceleration structure
  VkFormat format = VK_FORMAT_UNDEFINED;                 // as a storage image declares it
  uint32_t input_attachment_index = kNoAttachmentIndex;  // of array element 0
  DescriptorHome home = DescriptorHome::Set;
  jit::SamplerDescriptor embedded = {};
};

// Fragment inputs only. PerVertex inputs are read with an element, 0 to 2.
enum class InterpolationMode : uint8_t { Smooth, NoPerspective, Flat, PerVertex };
enum class InterpolationPoint : uint8_t { Center, Centroid, Sample };

struct InputSlot {
  InterpolationMode mode = InterpolationMode::Smooth;
  InterpolationPoint point = InterpolationPoint::Center;
};

// One captured slot.
struct XfbOutput {
  uint16_t slot = 0;
  uint8_t buffer = 0;
  uint8_t stream = 0;
  uint32_t offset = 0;  // bytes into the vertex's record
  uint8_t bytes = 4;    // 2: narrow the slot's value
  bool is_float = false;
};

enum class Primitive : uint8_t {
  None,
  Points,
  Lines,
  LinesAdjacency,
  Triangles,
  TrianglesAdjacency,
  Quads,
  Isolines,
  LineStrip,
  TriangleStrip
};

// Of one primitive, adjacent vertices included. A strip counts as its primitives do.
constexpr uint32_t vertices_of(Primitive primitive) {
  switch (primitive) {
    case Primitive::Lines:
    case Primitive::LineStrip:
      return 2;
    case Primitive::Triangles:
    case Primitive::TriangleStrip:
      return 3;
    case Primitive::LinesAdjacency:
      return 4;
    case Primitive::TrianglesAdjacency:
      return 6;
    default:
      return 1;
  }
}

enum class TessSpacing : uint8_t { None, Equal, FractionalEven, FractionalOdd };
enum class TessWinding : uint8_t { None, Clockwise, CounterClockwise };
enum class DepthHint : uint8_t { Any, Greater, Less, Unchanged };

struct Reflection {
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_VERTEX_BIT;
  bool nv_mesh = false;  // the NV flavour of task or mesh
  // Of one vector: 16, or more for a workgroup of wider subgroups. Past the front end, "subgroup" means one vector: it
  // has already turned operations on narrower subgroups into ones on clusters of lanes.
  uint32_t lanes = 16;
  bool skips_holes = false;  // writes to buffers look their addresses up in BoundSets::holes

  // From the code that is left after optimisation; specialise() brings these up to date.
  // Index 1 is the second record: per-patch or per-primitive. A fragment shader's per-primitive inputs are flat and in
  // the second record. Its colour outputs use the slots of their locations, and Index 1 (dual source) the second
  // record.
  std::array<SlotSet, 2> inputs_read;
  std::array<SlotSet, 2> outputs_written;
  std::array<SlotSet, 2> outputs_read;
  std::bitset<kBuiltinCount> builtins_read;
  std::bitset<kBuiltinOutputCount> builtins_written;
  bool demotes = false;           // or discards
  bool has_side_effects = false;  // writes buffers or images
  bool uses_derivatives = false;  // or an implicit level of detail
  bool uses_subgroup_ops = false;
  bool uses_interpolate_at = false;
  bool uses_barrier = false;
  bool uses_push_constants = false;
  bool reads_input_attachments = false;
  std::vector<Resource> resources;

  // As declared.
  std::array<InputSlot, kSlotLimit> inputs;
  std::array<uint8_t, kSlotLimit> output_stream = {};
  uint32_t clip_distances = 0;  // outputs; for a fragment shader, inputs
  uint32_t cull_distances = 0;
  std::vector<XfbOutput> xfb_outputs;
  std::array<uint32_t, 4> xfb_strides = {};

  // Fragment.
  bool sample_rate = false;  // statically uses SampleId, SamplePosition or a Sample input
  bool early_fragment_tests = false;
  bool post_depth_coverage = false;
  bool interlock = false;
  DepthHint depth_hint = DepthHint::Any;

  // Tessellation (either stage may declare each), geometry and mesh.
  Primitive input_primitive = Primitive::None;   // the tessellation domain, or a geometry shader's input
  Primitive output_primitive = Primitive::None;  // geometry: Points or a strip. Mesh: Points, Lines or Triangles.
  TessSpacing spacing = TessSpacing::None;
  TessWinding winding = TessWinding::None;
  bool point_mode = false;
  uint32_t output_vertices = 0;
  uint32_t output_primitives = 0;
  uint32_t invocations = 1;

  // Compute, task, mesh and cluster culling. Code that zeroes shared memory, where asked for, is in the IR.
  std::array<uint32_t, 3> workgroup_size = {1, 1, 1};
  uint32_t shared_bytes = 0;
  uint32_t task_payload_bytes = 0;

  jit::RayInterface rays;

  bool reads(Builtin builtin) const { return builtins_read[static_cast<size_t>(builtin)]; }
  bool writes(BuiltinOutput output) const { return builtins_written[static_cast<size_t>(output)]; }
};

}  // namespace scoria::ir
