#include "shader_jit/texel/image_state.h"

#include <algorithm>
#include <cstddef>
#include <cstring>

namespace scoria::jit {
namespace {

// Past these, inlining costs more in compile time than it saves, and all such accesses of the shader become calls.
constexpr size_t kMaxInlineSamples = 2;
constexpr size_t kMaxInlineDirectAccesses = 32;

ImageOperation operation_of(const ir::Shader& shader, ir::Value access) {
  uint32_t operands = 0;
  for (auto i = static_cast<uint32_t>(ir::ImageArg::X); i < ir::kImageArgCount; ++i) {
    if (shader.arg(access, i) != ir::kNone) operands |= 1u << i;
  }
  return {shader[access].op, shader[access].image(), operands, 0};
}

std::vector<ir::Value> image_accesses(const ir::Shader& shader) {
  std::vector<ir::Value> accesses;
  std::vector<ir::RegionId> pending = {ir::kRootRegion};
  while (!pending.empty()) {
    const ir::RegionId region = pending.back();
    pending.pop_back();
    for (const ir::Value value : shader.regions[region]) {
      const ir::Inst& inst = shader[value];
      if (ir::is_image(inst.op)) accesses.push_back(value);
      if (ir::has_body(inst.op)) pending.push_back(inst.body());
      if (inst.op == ir::Op::If) pending.push_back(inst.else_body());
    }
  }
  return accesses;
}

// A descriptor that can be read before the draw.
struct StaticDescriptor {
  ResourceElement element;
  const ir::Resource* resource;
  const BindingLayout* layout;

  uint32_t offset() const { return layout->offset + element.element * layout->stride; }
};

bool holds(VkDescriptorType type, ir::ImageArg part) {
  if (type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER) return true;
  if (part == ir::ImageArg::Sampler) return type == VK_DESCRIPTOR_TYPE_SAMPLER;
  return (type >= VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE && type <= VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER) ||
         type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
}

std::optional<StaticDescriptor> static_descriptor(const ir::Shader& shader, std::span<const SetLayout> set_layouts,
                                                  ir::Value access, ir::ImageArg part) {
  const ir::Value descriptor = shader.arg(access, part);
  if (shader[descriptor].op != ir::Op::Descriptor || !shader.is_constant(shader.arg(descriptor, 0))) return {};
  const auto index = static_cast<uint32_t>(shader[descriptor].imm);
  const auto element = static_cast<uint32_t>(shader[shader.arg(descriptor, 0)].imm);
  const ir::Resource& resource = shader.reflection.resources[index];
  if (resource.set >= std::min<size_t>(set_layouts.size(), kMaxDescriptorSets)) return {};
  const SetLayout& set = set_layouts[resource.set];
  const auto layout = std::ranges::find(set, resource.binding, &BindingLayout::binding);
  if (layout == set.end() || layout->volatile_descriptors || element >= layout->count) return {};
  if (!holds(layout->type, part)) return {};
  return StaticDescriptor{{index, element}, &resource, &*layout};
}

}  // namespace

bool can_inline(const ImageOperation& operation) {
  if (operation.reads_only_descriptor() || operation.op == ir::Op::ImageLod) return false;
  return !operation.uses_sampler() || operation.dim == ir::ImageDim::D1 || operation.dim == ir::ImageDim::D2;
}

uint32_t sampler_offset(const ir::Resource& resource, const BindingLayout* layout) {
  const bool combined =
      layout != nullptr &&
      (layout->type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER ||
       (layout->type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT && resource.kind == ir::ResourceKind::CombinedImageSampler));
  return combined ? offsetof(CombinedDescriptor, sampler) : 0;
}

ImagePlan::ImagePlan(const ir::Shader& shader, std::span<const SetLayout> set_layouts) {
  std::vector<ir::Value> samples;
  std::vector<ir::Value> direct;
  for (const ir::Value access : image_accesses(shader)) {
    const ImageOperation operation = operation_of(shader, access);
    if (can_inline(operation)) (operation.uses_sampler() ? samples : direct).push_back(access);
  }
  if (samples.size() > kMaxInlineSamples) samples.clear();
  if (direct.size() > kMaxInlineDirectAccesses) direct.clear();
  for (const ir::Value access : samples) add(shader, set_layouts, access);
  for (const ir::Value access : direct) add(shader, set_layouts, access);
}

void ImagePlan::add(const ir::Shader& shader, std::span<const SetLayout> set_layouts, ir::Value access) {
  const ImageOperation operation = operation_of(shader, access);
  const auto image = static_descriptor(shader, set_layouts, access, ir::ImageArg::Image);
  if (!image) return;
  Entry entry = {image->element,
                 {},
                 {image->resource->set, image->offset()},
                 {},
                 relevant_state(operation),
                 operation.op == ir::Op::ImageSample};
  if (operation.uses_sampler()) {
    const auto sampler = static_descriptor(shader, set_layouts, access, ir::ImageArg::Sampler);
    if (!sampler) return;
    entry.sampler = sampler->element;
    entry.sampler_place = {sampler->resource->set,
                           sampler->offset() + sampler_offset(*sampler->resource, sampler->layout)};
  }
  if (const auto index = find(entry.image, entry.sampler)) {
    entries_[*index].relevant = entries_[*index].relevant | entry.relevant;
    entries_[*index].filters |= entry.filters;
  } else if (entries_.size() < ImageStateKey::kSize) {
    entries_.push_back(entry);
  }
}

ImageStateKey ImagePlan::read_key(const BoundSets& sets) const {
  const auto read = [&sets](const Place& place, auto& key) {
    const std::byte* memory = sets.memory[place.set];
    if (memory != nullptr) std::memcpy(&key, memory + place.offset, sizeof key);
    return memory != nullptr;
  };
  ImageStateKey key;
  for (size_t i = 0; i < entries_.size(); ++i) {
    const Entry& entry = entries_[i];
    ImageState state;
    if (!read(entry.image_place, state.image) || state.image.format == VK_FORMAT_UNDEFINED) continue;
    if (entry.sampler.resource != ResourceElement::kAbsent && !read(entry.sampler_place, state.sampler)) continue;
    state = state & entry.relevant;
    // Sampling at a level of detail takes long to compile and to run, so a call gains much and loses little.
    if (!entry.filters || !state.depends_on_lod()) key.states[i] = state;
  }
  return key;
}

std::optional<uint32_t> ImagePlan::find(ResourceElement image, ResourceElement sampler) const {
  for (uint32_t i = 0; i < entries_.size(); ++i) {
    if (entries_[i].image == image && entries_[i].sampler == sampler) return i;
  }
  return std::nullopt;
}

}  // namespace scoria::jit
