#include "shader_jit/spirv/interface_layout.h"

#include <algorithm>
#include <optional>

namespace scoria::spirv {
namespace {

using spv::BuiltIn;
using spv::Decoration;
using Place = InterfaceCell::Place;
namespace slot = jit::slot;

struct SlotRange {
  uint32_t first = 0;
  uint32_t count = 0;
};

std::optional<SlotRange> builtin_slots(BuiltIn builtin, bool is_output) {
  switch (builtin) {
    case BuiltIn::Position:
      return SlotRange{slot::kPosition, 4};
    case BuiltIn::PointSize:
      return SlotRange{slot::kPointSize, 1};
    case BuiltIn::ClipDistance:
      return SlotRange{slot::kClipDistance, jit::kMaxClipCullDistances};
    case BuiltIn::CullDistance:
      return SlotRange{slot::kCullDistance, jit::kMaxClipCullDistances};
    case BuiltIn::TessLevelOuter:
      return SlotRange{slot::kTessLevelOuter, 4};
    case BuiltIn::TessLevelInner:
      return SlotRange{slot::kTessLevelInner, 2};
    case BuiltIn::BaryCoordKHR:
      return SlotRange{slot::kBarycentrics, 3};
    case BuiltIn::BaryCoordNoPerspKHR:
      return SlotRange{slot::kBarycentrics + 3, 3};
    default:
      break;
  }
  if (!is_output) return std::nullopt;
  switch (builtin) {
    case BuiltIn::Layer:
      return SlotRange{slot::kLayer, 1};
    case BuiltIn::ViewportIndex:
      return SlotRange{slot::kViewportIndex, 1};
    case BuiltIn::PrimitiveId:
      return SlotRange{slot::kPrimitiveId, 1};
    case BuiltIn::PrimitiveShadingRateKHR:
      return SlotRange{slot::kShadingRate, 1};
    case BuiltIn::CullPrimitiveEXT:
      return SlotRange{slot::kCullPrimitive, 1};
    default:
      return std::nullopt;
  }
}

std::optional<ir::BuiltinOutput> builtin_output(BuiltIn builtin, VkShaderStageFlagBits stage) {
  using ir::BuiltinOutput;
  const auto in = [&](VkShaderStageFlagBits owner, BuiltinOutput output) {
    return stage == owner ? std::optional(output) : std::nullopt;
  };
  const auto number = static_cast<uint32_t>(builtin);
  const auto first = static_cast<uint32_t>(ClusterBuiltIn::IndexCount);
  if (number >= first && number <= static_cast<uint32_t>(ClusterBuiltIn::ClusterId)) {
    return in(VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI,
              static_cast<BuiltinOutput>(static_cast<uint32_t>(BuiltinOutput::ClusterIndexCount) + number - first));
  }
  if (number == static_cast<uint32_t>(ClusterBuiltIn::ShadingRate)) {
    return in(VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI, BuiltinOutput::ClusterShadingRate);
  }
  switch (builtin) {
    case BuiltIn::FragDepth:
      return in(VK_SHADER_STAGE_FRAGMENT_BIT, BuiltinOutput::FragDepth);
    case BuiltIn::SampleMask:
      return in(VK_SHADER_STAGE_FRAGMENT_BIT, BuiltinOutput::SampleMask);
    case BuiltIn::FragStencilRefEXT:
      return in(VK_SHADER_STAGE_FRAGMENT_BIT, BuiltinOutput::StencilRef);
    case BuiltIn::PrimitiveIndicesNV:
    case BuiltIn::PrimitivePointIndicesEXT:
    case BuiltIn::PrimitiveLineIndicesEXT:
    case BuiltIn::PrimitiveTriangleIndicesEXT:
      return in(VK_SHADER_STAGE_MESH_BIT_EXT, BuiltinOutput::PrimitiveIndex);
    case BuiltIn::PrimitiveCountNV:
      return in(VK_SHADER_STAGE_MESH_BIT_EXT, BuiltinOutput::PrimitiveCount);
    case BuiltIn::TaskCountNV:
      return in(VK_SHADER_STAGE_TASK_BIT_EXT, BuiltinOutput::TaskCount);
    default:
      return std::nullopt;
  }
}

// What a variable's decorations hand down to its members.
struct Qualifiers {
  uint32_t component = 0;
  bool second_record = false;
  ir::InputSlot interpolation;
  uint32_t stream = 0;
  std::optional<uint32_t> xfb_buffer;
  uint32_t buffer_step = 0;  // each element of an array of blocks is captured to the next buffer
  bool captured = false;
};

class Layout {
 public:
  Layout(const Module& module, bool is_output, bool captures, ir::Reflection& reflection)
      : module_(module), is_output_(is_output), captures_(captures), reflection_(reflection) {}

  void place(Target target, const TypeInfo& type, Qualifiers q) {
    read_decorations(target, q);
    if (const auto builtin = module_.decoration(target, Decoration::BuiltIn)) {
      place_builtin(static_cast<BuiltIn>(*builtin), type, q);
    } else {
      place_type(type, q);
    }
  }

  std::vector<InterfaceCell> cells;

 private:
  void read_decorations(Target target, Qualifiers& q) {
    const auto has = [&](Decoration kind) { return module_.has(target, kind); };
    location_ = module_.decoration(target, Decoration::Location).value_or(location_);
    q.component = module_.decoration(target, Decoration::Component).value_or(q.component);
    q.second_record |= has(Decoration::Patch) || has(Decoration::PerPrimitiveEXT) ||
                       module_.decoration(target, Decoration::Index).value_or(0) != 0;
    if (has(Decoration::NoPerspective)) q.interpolation.mode = ir::InterpolationMode::NoPerspective;
    if (has(Decoration::Flat) || has(Decoration::PerPrimitiveEXT)) q.interpolation.mode = ir::InterpolationMode::Flat;
    if (has(Decoration::PerVertexKHR)) q.interpolation.mode = ir::InterpolationMode::PerVertex;
    if (has(Decoration::Centroid)) q.interpolation.point = ir::InterpolationPoint::Centroid;
    if (has(Decoration::Sample)) q.interpolation.point = ir::InterpolationPoint::Sample;
    q.stream = module_.decoration(target, Decoration::Stream).value_or(q.stream);
    require(q.stream < 4, "the stream is above 3");
    if (!captures_ || !is_output_) return;

    if (const auto buffer = module_.decoration(target, Decoration::XfbBuffer)) q.xfb_buffer = buffer;
    xfb_stride_ = module_.decoration(target, Decoration::XfbStride).value_or(xfb_stride_);
    if (const auto offset = module_.decoration(target, Decoration::Offset); offset && q.xfb_buffer) {
      // Inside a captured struct, offsets are relative to it, and follow from the order of the members.
      if (!q.captured) xfb_offset_ = *offset;
      q.captured = true;
    }
  }

  void place_type(const TypeInfo& type, Qualifiers q) {
    if (type.scalars == 0) return;
    if (type.kind == Kind::Scalar || type.kind == Kind::Vector || type.is_physical_pointer()) {
      const uint32_t width = ir::bit_width(type.scalar) == 64 ? 2 : 1;
      const uint64_t first = slot::kGeneric + uint64_t{location_} * 4 + q.component;
      const uint32_t count = type.scalars * width;
      require(first + count <= slot::kCount, "an interface variable is past the last location");
      for (uint32_t i = 0; i < count; i += width) add_slot(static_cast<uint32_t>(first) + i, type, q);
      location_ += count > 4 ? 2 : 1;
      return;
    }
    require(type.is_composite(), "an interface variable has an opaque type");
    const bool blocks = type.is_array() && !q.captured && module_.has({type.without_arrays().id}, Decoration::Block);
    const uint32_t alignment = q.captured && has_wide_scalar(type) ? 8 : 1;
    align_capture(alignment);
    for (uint32_t i = 0; i < type.child_count(); ++i) {
      if (type.kind == Kind::Struct) {
        place({type.id, i}, *type.members[i].type, q);
      } else {
        place_type(*type.element, q);
        if (blocks) q.buffer_step += type.element->scalars / type.without_arrays().scalars;
      }
    }
    align_capture(alignment);
  }

  static bool has_wide_scalar(const TypeInfo& type) {
    if (type.scalars == 0 || type.scalar != ir::Type::Void) return ir::bit_width(type.scalar) == 64;
    if (type.kind != Kind::Struct) return has_wide_scalar(*type.element);
    return std::ranges::any_of(type.members, [](const Member& member) { return has_wide_scalar(*member.type); });
  }

  void align_capture(uint32_t alignment) { xfb_offset_ = (xfb_offset_ + alignment - 1) / alignment * alignment; }

  void place_builtin(BuiltIn builtin, const TypeInfo& type, Qualifiers q) {
    require(type.scalar != ir::Type::Void, "a built-in variable has the wrong type");
    if (const std::optional<SlotRange> range = builtin_slots(builtin, is_output_)) {
      require(type.scalars <= range->count && ir::bit_width(type.scalar) <= 32, "a built-in variable is too large");
      const bool of_primitive = range->first >= slot::kLayer && range->count == 1;
      q.second_record = builtin == BuiltIn::TessLevelOuter || builtin == BuiltIn::TessLevelInner ||
                        (of_primitive && reflection_.stage == VK_SHADER_STAGE_MESH_BIT_EXT);
      if (builtin == BuiltIn::BaryCoordKHR || builtin == BuiltIn::BaryCoordNoPerspKHR) {
        require(reflection_.stage == VK_SHADER_STAGE_FRAGMENT_BIT && !is_output_,
                "barycentric coordinates are inputs of a fragment shader");
        q.interpolation.mode =
            builtin == BuiltIn::BaryCoordKHR ? ir::InterpolationMode::Smooth : ir::InterpolationMode::NoPerspective;
      }
      for (uint32_t i = 0; i < type.scalars; ++i) add_slot(range->first + i, type, q);
      return;
    }
    // A built-in that is not supported is refused only when it is used.
    InterfaceCell cell = {.place = Place::SystemValue, .type = type.scalar, .system_value = builtin};
    if (const auto output = is_output_ ? builtin_output(builtin, reflection_.stage) : std::nullopt) {
      cell.place = Place::BuiltinOutput;
      cell.output = *output;
    }
    reflection_.sample_rate |= builtin == BuiltIn::SampleId || builtin == BuiltIn::SamplePosition;
    for (uint32_t i = 0; i < type.scalars; ++i, ++cell.component) cells.push_back(cell);
  }

  void add_slot(uint32_t number, const TypeInfo& type, const Qualifiers& q) {
    cells.push_back({.type = type.scalar,
                     .is_signed = type.is_signed,
                     .second_record = q.second_record,
                     .stream = static_cast<uint8_t>(q.stream),
                     .slot = static_cast<uint16_t>(number)});
    const uint32_t bytes = std::max(2u, byte_size(type.scalar));
    if (q.captured) align_capture(bytes);
    for (uint32_t s = number; s < number + (bytes == 8 ? 2 : 1); ++s) {
      if (is_output_) {
        reflection_.output_stream[s] = static_cast<uint8_t>(q.stream);
        if (q.captured) capture(s, std::min(bytes, 4u), ir::is_float(type.scalar) && bytes != 8, q);
      } else if (reflection_.stage == VK_SHADER_STAGE_FRAGMENT_BIT) {
        ir::InputSlot& input = reflection_.inputs[s] = q.interpolation;
        const bool interpolates = ir::is_float(type.scalar) && bytes != 8;
        if (!interpolates && input.mode != ir::InterpolationMode::PerVertex) input.mode = ir::InterpolationMode::Flat;
        reflection_.sample_rate |= input.point == ir::InterpolationPoint::Sample;
      }
    }
  }

  void capture(uint32_t number, uint32_t bytes, bool is_float, const Qualifiers& q) {
    const uint64_t buffer = uint64_t{q.xfb_buffer.value_or(0)} + q.buffer_step;
    require(buffer < reflection_.xfb_strides.size(), "the transform feedback buffer is above 3");
    require(uint64_t{xfb_offset_} + bytes <= xfb_stride_, "a captured output is past its buffer's stride");
    reflection_.xfb_strides[buffer] = std::max(reflection_.xfb_strides[buffer], xfb_stride_);
    reflection_.xfb_outputs.push_back({static_cast<uint16_t>(number), static_cast<uint8_t>(buffer),
                                       static_cast<uint8_t>(q.stream), xfb_offset_, static_cast<uint8_t>(bytes),
                                       is_float});
    xfb_offset_ += bytes;
  }

  const Module& module_;
  const bool is_output_;
  const bool captures_;
  ir::Reflection& reflection_;
  uint32_t location_ = 0;
  uint32_t xfb_offset_ = 0;
  uint32_t xfb_stride_ = 0;
};

bool is_arrayed(const Module& module, Id variable, const TypeInfo& type, bool is_output, VkShaderStageFlagBits stage) {
  if (!type.is_array()) return false;
  if (stage == VK_SHADER_STAGE_MESH_BIT_EXT) return is_output;
  if (stage == VK_SHADER_STAGE_FRAGMENT_BIT) return variable_has(module, variable, type, Decoration::PerVertexKHR);
  const bool reads_vertices =
      stage == VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT || stage == VK_SHADER_STAGE_GEOMETRY_BIT;
  if (stage != VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT && (is_output || !reads_vertices)) return false;
  const auto builtin = static_cast<BuiltIn>(module.decoration({variable}, Decoration::BuiltIn).value_or(0));
  return builtin <= BuiltIn::CullDistance && !variable_has(module, variable, type, Decoration::Patch);
}

}  // namespace

bool variable_has(const Module& module, Id variable, const TypeInfo& type, Decoration kind) {
  return module.has({variable}, kind) || module.has({type.without_arrays().id, 0}, kind);
}

InterfaceLayout lay_out_interface(const Module& module, Id variable, const TypeInfo& type, bool is_output,
                                  bool captures, ir::Reflection& reflection) {
  const bool arrayed = is_arrayed(module, variable, type, is_output, reflection.stage);
  const TypeInfo& element = arrayed ? *type.element : type;
  require(element.scalars <= 2 * slot::kCount, "an interface variable is too large");
  Layout layout(module, is_output, captures, reflection);
  layout.place({variable}, element, {});
  return {arrayed, std::move(layout.cells)};
}

}  // namespace scoria::spirv
