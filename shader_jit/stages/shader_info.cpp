#include "shader_jit/stages/shader_info.h"

#include <algorithm>
#include <string>

#include "core/common/error.h"
#include "shader_jit/abi/geometry.h"
#include "shader_jit/abi/mesh.h"
#include "shader_jit/abi/stage_name.h"
#include "shader_jit/stages/records.h"

namespace scoria::jit {
namespace {

using ir::Builtin;
using ir::BuiltinOutput;

[[noreturn]] void reject(const ir::Reflection& shader, const std::string& reason) {
  throw Error(VK_ERROR_INITIALIZATION_FAILED, std::string(stage_name(shader.stage)) + " shader: " + reason);
}

// Whether reading the one as the other would take a size for an address.
bool is_wrong_kind(ir::ResourceKind kind, VkDescriptorType type) {
  if (type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT) return false;
  const bool holds_buffer =
      (type >= VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER && type <= VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC) ||
      type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK || type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR;
  const bool holds_sampler = type == VK_DESCRIPTOR_TYPE_SAMPLER || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  switch (kind) {
    case ir::ResourceKind::UniformBuffer:
    case ir::ResourceKind::StorageBuffer:
      return !holds_buffer;
    case ir::ResourceKind::Sampler:
      return !holds_sampler;
    default:
      return holds_buffer || type == VK_DESCRIPTOR_TYPE_SAMPLER;
  }
}

void check_resource(const ir::Reflection& shader, const ir::Resource& resource, std::span<const SetLayout> layouts) {
  const auto name = [&] {
    return "binding " + std::to_string(resource.binding) + " of set " + std::to_string(resource.set);
  };
  if (resource.set >= layouts.size()) reject(shader, name() + " is used, but the layout has no such set");
  const SetLayout& set = layouts[resource.set];
  const auto binding = std::ranges::find(set, resource.binding, &BindingLayout::binding);
  if (binding == set.end()) reject(shader, name() + " is used, but the set's layout has no such binding");
  if (is_wrong_kind(resource.kind, binding->type)) {
    reject(shader, name() + " is declared as another kind of descriptor than the layout gives it");
  }
}

uint32_t locations_of(const SlotSet& slots) {
  uint32_t locations = 0;
  for (const uint32_t s : slots_of(slots)) {
    if (s >= slot::kGeneric) locations |= 1u << (s - slot::kGeneric) / 4;
  }
  return locations;
}

// Calls `visit` for every instruction that some region lists.
template <typename Visit>
void for_each_instruction(const ir::Shader& shader, ir::RegionId region, const Visit& visit) {
  for (const ir::Value value : shader.regions[region]) {
    const ir::Inst& inst = shader[value];
    visit(inst);
    if (ir::has_body(inst.op)) for_each_instruction(shader, inst.body(), visit);
    if (inst.op == ir::Op::If) for_each_instruction(shader, inst.else_body(), visit);
  }
}

void describe_fragment(const ir::Shader& shader, ShaderInfo& info) {
  const ir::Reflection& r = shader.reflection;
  info.color_locations = locations_of(r.outputs_written[0]);
  info.discards = r.demotes;
  info.writes_depth = r.writes(BuiltinOutput::FragDepth);
  info.writes_stencil = r.writes(BuiltinOutput::StencilRef);
  info.writes_sample_mask = r.writes(BuiltinOutput::SampleMask);
  info.early_fragment_tests = r.early_fragment_tests;
  info.pixel_interlock = r.interlock;
  info.post_depth_coverage = r.post_depth_coverage;
  info.reads_sample_mask = r.reads(Builtin::SampleMaskIn);
  info.reads_full_coverage = r.reads(Builtin::FullyCovered);
  info.per_sample = r.sample_rate;
  info.reads_attachments = r.reads_input_attachments;
  info.observes_coverage =
      r.reads(Builtin::SampleMaskIn) || r.reads(Builtin::SubgroupInvocation) || r.uses_subgroup_ops;
  for (const uint32_t s : slots_of(r.inputs_read[0])) {
    info.observes_coverage |= r.inputs[s].point == ir::InterpolationPoint::Centroid;
    info.tells_vertices_apart |= is_barycentric(s) || r.inputs[s].mode == ir::InterpolationMode::PerVertex;
  }
  for_each_instruction(shader, ir::kRootRegion, [&](const ir::Inst& inst) {
    info.observes_coverage |= inst.op == ir::Op::IsHelper || inst.op == ir::Op::InterpolateCentroid;
  });
}

uint32_t push_constant_bytes(const ir::Shader& shader) {
  uint32_t end = 0;
  for_each_instruction(shader, ir::kRootRegion, [&](const ir::Inst& inst) {
    if (inst.op != ir::Op::Load || inst.memory().space != ir::Space::PushConstant) return;
    const ir::Inst& offset = shader[shader.operands[inst.first_arg + 1]];
    const uint64_t last = offset.op != ir::Op::Const
                              ? kMaxPushConstantBytes
                              : offset.imm + inst.memory().offset + inst.memory().count * ir::bit_width(inst.type) / 8;
    end = std::max(end, static_cast<uint32_t>(std::min<uint64_t>(last, kMaxPushConstantBytes)));
  });
  return end;
}

void describe_resources(const ir::Shader& shader, std::span<const SetLayout> set_layouts, ShaderInfo& info) {
  using enum ir::ResourceKind;
  for (const ir::Resource& resource : shader.reflection.resources) {
    if (!resource.used) continue;
    if (resource.kind == Sampler && resource.home != ir::DescriptorHome::Set) continue;
    const BindingLayout& binding =
        *std::ranges::find(set_layouts[resource.set], resource.binding, &BindingLayout::binding);
    if (resource.kind == Sampler) {
      info.samplers.push_back({.set = resource.set, .binding = binding, .has_sampler = true});
      continue;
    }
    const bool is_buffer = resource.kind == UniformBuffer || resource.kind == StorageBuffer;
    info.resources.push_back({resource.set, binding, is_buffer, !is_buffer && resource.dim == ir::ImageDim::Buffer,
                              resource.kind == InputAttachment, resource.written,
                              resource.kind == StorageBuffer || resource.kind == StorageImage, resource.is_structure,
                              resource.kind == CombinedImageSampler});
    info.uses_images |= !is_buffer;
  }
  for_each_instruction(shader, ir::kRootRegion, [&](const ir::Inst& inst) {
    const bool is_access = inst.op == ir::Op::Load || inst.op == ir::Op::Store || inst.op == ir::Op::Atomic;
    info.uses_addresses |= (is_access && inst.memory().space == ir::Space::Physical) || inst.op == ir::Op::RayCall;
  });
}

TessellationMode tessellation_mode(const ir::Reflection& r) {
  TessellationMode mode;
  if (r.input_primitive == ir::Primitive::Triangles) mode.domain = TessellationDomain::Triangles;
  if (r.input_primitive == ir::Primitive::Quads) mode.domain = TessellationDomain::Quads;
  if (r.input_primitive == ir::Primitive::Isolines) mode.domain = TessellationDomain::Isolines;
  static_assert(static_cast<int>(ir::TessSpacing::FractionalOdd) ==
                static_cast<int>(TessellationSpacing::FractionalOdd));
  static_assert(static_cast<int>(ir::TessWinding::Clockwise) == static_cast<int>(VertexOrder::Clockwise));
  mode.spacing = static_cast<TessellationSpacing>(r.spacing);
  mode.order = static_cast<VertexOrder>(r.winding);
  mode.point_mode = r.point_mode;
  mode.output_vertices = r.output_vertices;
  return mode;
}

}  // namespace

void check_shader(const ir::Reflection& shader, std::span<const SetLayout> set_layouts) {
  for (const ir::Resource& resource : shader.resources) {
    if (resource.used) check_resource(shader, resource, set_layouts);
  }
  const auto check_limit = [&](const char* mode, uint32_t value, uint32_t limit) {
    if (value <= limit) return;
    reject(shader, std::string(mode) + " is " + std::to_string(value) + "; the limit is " + std::to_string(limit));
  };
  if (shader.stage == VK_SHADER_STAGE_GEOMETRY_BIT) {
    check_limit("OutputVertices", shader.output_vertices, kMaxGeometryVertices);
    check_limit("Invocations", shader.invocations, kMaxGeometryInvocations);
  } else if (shader.stage == VK_SHADER_STAGE_MESH_BIT_EXT) {
    check_limit("OutputVertices", shader.output_vertices, kMaxMeshVertices);
    check_limit("OutputPrimitives", shader.output_primitives, kMaxMeshPrimitives);
  } else {
    check_limit("OutputVertices", shader.output_vertices, kMaxPatchVertices);
  }
}

ShaderInfo describe_shader(const ir::Shader& shader, std::span<const SetLayout> set_layouts) {
  const ir::Reflection& r = shader.reflection;
  ShaderInfo info;
  info.stage = r.stage;
  info.inputs = r.inputs_read[0];
  info.outputs = r.outputs_written[0];
  info.primitive_inputs = r.inputs_read[1];
  info.primitive_outputs = r.outputs_written[1];
  info.side_effects = r.has_side_effects || shader.watching.prints;
  describe_resources(shader, set_layouts, info);
  info.uses_push_constants = r.uses_push_constants;
  info.push_constant_bytes = push_constant_bytes(shader);
  info.reads_primitive_id = r.reads(Builtin::PrimitiveId);
  info.payload_bytes = r.task_payload_bytes;
  info.private_bytes = shader.private_bytes;
  info.ray_queries = shader.ray_queries;
  info.rays = r.rays;
  std::ranges::copy(r.workgroup_size, info.workgroup_size);
  std::ranges::copy(r.xfb_strides, info.feedback_strides);
  for (const ir::XfbOutput& out : r.xfb_outputs) {
    info.feedback_outputs.push_back({out.slot, out.buffer, out.stream, out.offset, out.bytes, out.is_float});
  }

  switch (r.stage) {
    case VK_SHADER_STAGE_VERTEX_BIT:
      info.attribute_locations = locations_of(r.inputs_read[0]);
      break;
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT:
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT:
      info.tessellation = tessellation_mode(r);
      break;
    case VK_SHADER_STAGE_GEOMETRY_BIT:
      info.input_vertices = vertices_of(r.input_primitive);
      info.invocations = std::max(r.invocations, 1u);
      for_each_instruction(shader, ir::kRootRegion, [&](const ir::Inst& inst) {
        if (inst.op == ir::Op::EmitVertex) info.streams |= 1u << (inst.imm & kVertexStreamMask);
      });
      [[fallthrough]];
    case VK_SHADER_STAGE_MESH_BIT_EXT:
      info.output_primitive_vertices = std::min(vertices_of(r.output_primitive), 3u);
      info.max_vertices = r.output_vertices;
      info.max_primitives = r.output_primitives;
      break;
    case VK_SHADER_STAGE_FRAGMENT_BIT:
      describe_fragment(shader, info);
      break;
    default:
      info.indexed_clusters = r.writes(BuiltinOutput::ClusterIndexCount);
      break;
  }
  return info;
}

}  // namespace scoria::jit
