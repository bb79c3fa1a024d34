#include "icd/observers/checks/draw_checks.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/base/hash.h"
#include "core/format/format.h"
#include "icd/observers/checks/resource_findings.h"
#include "pipeline/primitive_assembly.h"
#include "shader_jit/shader.h"

namespace scoria::icd {
namespace {

using std::to_string;

std::string vuid(const DrawWatch& watch, const std::string& rest) {
  return std::string("VUID-") + watch.position.command + "-" + rest;
}

std::vector<NamedObject> buffer_at(const std::byte* data, uint64_t size) {
  const auto buffer = Inventory::Reader()->holder(VK_OBJECT_TYPE_BUFFER, {data, size});
  return buffer ? std::vector{buffer->object} : std::vector<NamedObject>();
}

struct Highest {
  uint32_t vertex = 0;
  bool exists = false;
};

// A negative sum of index and offset wraps, and so counts as the highest.
template <typename Index>
Highest highest_vertex(const pipeline::IndexStream& stream) {
  Highest highest;
  uint32_t counted = 0;
  for (uint32_t i = 0; i < stream.readable; ++i) {
    Index index;
    std::memcpy(&index, stream.data + size_t{i} * sizeof index, sizeof index);
    const bool counts = !stream.restart || index != stream.restart_index;
    highest.vertex = std::max(highest.vertex, counts ? index + stream.offset : 0);
    counted |= counts ? 1 : 0;
  }
  highest.exists = counted != 0;
  return highest;
}

void check_index_range(const DrawWatch& watch, const pipeline::IndexBuffer& buffer, const pipeline::Draw& draw,
                       const pipeline::IndexStream& stream) {
  const Robustness& robustness = watch.scope->robustness;
  if (stream.readable == draw.count || robustness.indices || (!buffer.data && robustness.null_descriptors)) return;
  Finding finding = {.check = "index-bounds",
                     .value = to_string(uint64_t{draw.first} + draw.count),
                     .bound = to_string(buffer.size / stream.index_bytes),
                     .objects = buffer_at(buffer.data, buffer.size)};
  finding.message = "firstIndex " + to_string(draw.first) + " and indexCount " + to_string(draw.count) +
                    " reach past the " + finding.bound + " indices of the bound index buffer";
  const bool is_direct =
      !std::strstr(watch.position.command, "Indirect") && !std::strstr(watch.position.command, "Gen");
  finding.vuid = is_direct ? vuid(watch, "robustBufferAccess2-08798")
                           : "VUID-VkDrawIndexedIndirectCommand-robustBufferAccess2-08798";
  watch.inspector->note_command(Action::Draw, 0, std::move(finding));
}

// Returns whether the read is legal.
bool check_attribute(const DrawWatch& watch, uint32_t location, const jit::VertexAttribute& attribute,
                     const jit::VertexBuffer& buffer, uint32_t element) {
  const Robustness& robustness = watch.scope->robustness;
  const uint64_t end = uint64_t{attribute.offset} + format_info(attribute.format).texel_bytes;
  if (buffer.data ? robustness.vertex_inputs || uint64_t{element} * buffer.stride + end <= buffer.size
                  : robustness.null_descriptors) {
    return true;
  }
  const uint64_t held = buffer.size < end || buffer.stride == 0 ? 0 : (buffer.size - end) / buffer.stride + 1;
  Finding finding = {.check = "vertex-bounds",
                     .value = to_string(static_cast<int32_t>(element)),
                     .bound = to_string(held),
                     .vuid = vuid(watch, buffer.data ? "None-02721" : "None-04007"),
                     .objects = buffer_at(buffer.data, buffer.size)};
  finding.message = "location " + to_string(location) + " reads element " + finding.value + " of vertex binding " +
                    to_string(attribute.binding) + (attribute.per_instance ? ", for an instance" : "") +
                    (buffer.data ? ", and the buffer there holds " + finding.bound : ", and no buffer is bound there");
  watch.inspector->note_command(Action::Draw, attribute.binding, std::move(finding));
  return false;
}

// Whether the pass touches every texel of the attachment's view.
bool is_covered(const raster::RenderTargets& targets, const Surface& surface) {
  const VkRect2D& area = targets.area;
  const uint32_t layers =
      targets.view_mask != 0 ? static_cast<uint32_t>(std::countr_one(targets.view_mask)) : targets.layers;
  return area.offset.x == 0 && area.offset.y == 0 && area.extent.width >= surface.width &&
         area.extent.height >= surface.height && layers >= surface.slices;
}

template <typename Visit>
void for_each_attachment(const raster::RenderTargets& targets, const Visit& visit) {
  for (const raster::Attachment& color : targets.colors) {
    if (color.surface.base) visit(color);
  }
  if (targets.depth.surface.base) visit(targets.depth);
  if (targets.stencil.surface.base) visit(targets.stencil);
}

// Only images whose contents are followed can be found by address.
void discard(const Inventory::Writer& inventory, const raster::RenderTargets& targets, const Surface& surface,
             Loss loss) {
  if (!is_covered(targets, surface)) return;
  if (const auto image = inventory->holder(VK_OBJECT_TYPE_IMAGE, bytes_of(surface))) {
    inventory->undefine(bytes_of(surface), image, loss);
  }
}

bool compares(VkCompareOp op) { return op != VK_COMPARE_OP_ALWAYS && op != VK_COMPARE_OP_NEVER; }

bool reads_destination(const VkPipelineColorBlendAttachmentState& blend) {
  return blend.blendEnable && (blend.colorWriteMask & 7) != 0 &&
         (blend.dstColorBlendFactor != VK_BLEND_FACTOR_ZERO || blend.colorBlendOp >= VK_BLEND_OP_MIN);
}

// `reader` is null if the draw does not read the attachment.
void use_attachment(const DrawWatch& watch, const Surface& surface, uint64_t kind, const char* reader, bool writes) {
  if (!surface.optimal || (!reader && !writes) || !Inventory::Reader()->any_undefined(bytes_of(surface))) return;
  const std::optional<UndefinedPart> part = reader ? Inventory::Reader()->undefined(bytes_of(surface)) : std::nullopt;
  if (writes) Inventory::Writer()->define(bytes_of(surface));
  if (!part) return;
  watch.inspector->note_command(Action::Draw, kind,
                                {.check = "undefined-image",
                                 .message = reader + (" reads " + describe_undefined(*part)),
                                 .objects = {part->image}});
}

}  // namespace

std::optional<GroupExcess> find_group_excess(const std::array<uint32_t, 3>& count) {
  for (uint32_t axis = 0; axis < 4; ++axis) {
    const uint64_t value = axis < 3 ? count[axis] : uint64_t{count[0]} * count[1] * count[2];
    const uint64_t bound = axis < 3 ? mesh::kMaxGroupsPerAxis : mesh::kMaxGroups;
    if (value <= bound) continue;
    constexpr const char* kWhere[] = {"x", "y", "z", "all"};
    return GroupExcess{axis, to_string(value), to_string(bound),
                       to_string(value) + " workgroups in " + kWhere[axis] + ", and the limit is " + to_string(bound)};
  }
  return std::nullopt;
}

void check_draw(const DrawWatch& watch, const pipeline::GraphicsState& state, const pipeline::Draw& draw) {
  if (draw.count == 0 || draw.instance_count == 0 || !state.shaders.vertex) return;
  const uint32_t locations = state.shaders.vertex->info().attribute_locations;
  Highest highest = {static_cast<uint32_t>(std::min<uint64_t>(uint64_t{draw.first} + draw.count - 1, UINT32_MAX)),
                     true};
  if (draw.indexed) {
    const pipeline::IndexStream stream = pipeline::make_index_stream(
        state.index_buffer, state.input_assembly.primitive_restart, draw.first, draw.count, draw.vertex_offset);
    check_index_range(watch, state.index_buffer, draw, stream);
    if (locations == 0 || watch.scope->robustness.vertex_inputs) return;
    highest = stream.index_bytes == 4   ? highest_vertex<uint32_t>(stream)
              : stream.index_bytes == 2 ? highest_vertex<uint16_t>(stream)
                                        : highest_vertex<uint8_t>(stream);
  }
  uint64_t seen = 0;  // the bindings that have a finding
  for (uint32_t left = highest.exists ? locations : 0; left != 0; left &= left - 1) {
    const auto location = static_cast<uint32_t>(std::countr_zero(left));
    const jit::VertexAttribute& attribute = state.attributes[location];
    if (attribute.format == VK_FORMAT_UNDEFINED || attribute.binding >= jit::kMaxVertexBindings) continue;
    if (seen >> attribute.binding & 1) continue;
    const jit::VertexBuffer& buffer = state.vertex_buffers[attribute.binding];
    const uint32_t instance =
        draw.first_instance + (buffer.divisor != 0 ? (draw.instance_count - 1) / buffer.divisor : 0);
    if (!check_attribute(watch, location, attribute, buffer, attribute.per_instance ? instance : highest.vertex)) {
      seen |= uint64_t{1} << attribute.binding;
    }
  }
}

void check_group_draw(const DrawWatch& watch, const pipeline::GraphicsState& state, const mesh::GroupDraw& draw) {
  const std::optional<GroupExcess> excess = find_group_excess(std::to_array(draw.count));
  if (!excess) return;
  Finding finding = {.check = "workgroup-count",
                     .message = "the draw asks for " + excess->message,
                     .value = excess->value,
                     .bound = excess->bound};
  const std::string_view command = watch.position.command;
  const std::string rule = "TaskEXT-0" + to_string((state.shaders.task ? 7322 : 7326) + excess->axis);
  if (command.starts_with("vkCmdDrawMeshTasks") && command.ends_with("EXT")) {
    finding.vuid =
        command == "vkCmdDrawMeshTasksEXT" ? vuid(watch, rule) : "VUID-VkDrawMeshTasksIndirectCommandEXT-" + rule;
  }
  watch.inspector->note_command(Action::Draw, 0, std::move(finding));
}

void check_transfer_source(const char* verb, Bytes source) {
  Inspector* inspector = Inspector::current();
  const std::optional<UndefinedPart> part = inspector ? Inventory::Reader()->undefined(source) : std::nullopt;
  if (!part) return;
  inspector->note_command(Action::Other, Hasher().add_string(verb).add_string(part->image.name).finish().low,
                          {.check = "undefined-image",
                           .message = verb + (" reads " + describe_undefined(*part)),
                           .objects = {part->image}});
}

void track_pass_begin(const raster::RenderTargets& targets) {
  const Inventory::Writer inventory;
  for_each_attachment(targets, [&](const raster::Attachment& attachment) {
    if (attachment.load == raster::Load::Clear) inventory->define(bytes_of(attachment.surface));
    if (attachment.load == raster::Load::Discard) discard(inventory, targets, attachment.surface, Loss::LoadOp);
  });
}

// Samples that live only in the tile are resolved into the attachment itself.
void track_pass_end(const raster::RenderTargets& targets) {
  const Inventory::Writer inventory;
  for_each_attachment(targets, [&](const raster::Attachment& attachment) {
    if (!attachment.store && attachment.tile_samples == 0)
      discard(inventory, targets, attachment.surface, Loss::StoreOp);
    inventory->define(bytes_of(attachment.resolve));
  });
}

void track_clear(const raster::RenderTargets& targets, const VkClearAttachment& cleared) {
  const Inventory::Writer inventory;
  if ((cleared.aspectMask & VK_IMAGE_ASPECT_COLOR_BIT) && cleared.colorAttachment < jit::kMaxColorAttachments) {
    inventory->define(bytes_of(targets.colors[cleared.colorAttachment].surface));
  }
  if (cleared.aspectMask & VK_IMAGE_ASPECT_DEPTH_BIT) inventory->define(bytes_of(targets.depth.surface));
  if (cleared.aspectMask & VK_IMAGE_ASPECT_STENCIL_BIT) inventory->define(bytes_of(targets.stencil.surface));
}

void check_attachments(const DrawWatch& watch, const pipeline::GraphicsState& state,
                       const raster::RenderTargets& targets) {
  if (state.rasterization.discard) return;
  for (uint32_t i = 0; i < jit::kMaxColorAttachments; ++i) {
    const VkPipelineColorBlendAttachmentState& blend = state.blend.attachments[i];
    const uint32_t location = state.blend.locations[i];
    const uint32_t outputs = state.shaders.fragment ? state.shaders.fragment->info().color_locations : 0;
    if (location >= jit::kMaxColorAttachments || !(outputs >> location & state.blend.write_enable >> i & 1)) continue;
    use_attachment(watch, targets.colors[i].surface, i, reads_destination(blend) ? "blending" : nullptr,
                   blend.colorWriteMask != 0);
  }
  const raster::DepthStencilState& tests = state.depth_stencil;
  const bool reads_depth = tests.depth_bounds_test || (tests.depth_test && compares(tests.depth_compare));
  use_attachment(watch, targets.depth.surface, jit::kMaxColorAttachments, reads_depth ? "the depth test" : nullptr,
                 tests.depth_test && tests.depth_write);
  const auto reads_stencil = [](const VkStencilOpState& face) {
    return compares(face.compareOp) && face.compareMask != 0;
  };
  use_attachment(
      watch, targets.stencil.surface, jit::kMaxColorAttachments + 1,
      tests.stencil_test && reads_stencil(tests.front) && reads_stencil(tests.back) ? "the stencil test" : nullptr,
      tests.stencil_test);
}

}  // namespace scoria::icd
