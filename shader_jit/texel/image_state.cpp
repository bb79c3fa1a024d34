#include "shader_jit/texel/image_state.h"

#include <algorithm>
#include <cstddef>
#include <cstring>

#include "core/format/planar_format.h"

namespace scoria::jit {
namespace {

// How much code a shader's accesses may inline, in units of one nearest sample. Those past it become calls.
constexpr uint32_t kDirectBudget = 32;
constexpr uint32_t kSampleBudget = 8;
constexpr uint32_t kHotSampleBudget = 64;
constexpr uint32_t kFourTapCost = 4;
// Such code is long, and two copies of it run slower than two calls of one.
constexpr uint32_t kLodCost = kHotSampleBudget / 2 + 1;

uint32_t sample_cost(const ImageState& state, uint32_t rows) {
  if (state.sampler.mag_cubic || state.sampler.min_cubic) return kHotSampleBudget + 1;
  if (state.sampler.anisotropic || planar_format(state.image.format)) return kHotSampleBudget + 1;
  return state.depends_on_lod() ? kLodCost : state.sampler.mag_linear ? kFourTapCost * rows / 2 : 1;
}

uint32_t sample_budget(bool hot) { return hot ? kHotSampleBudget : kSampleBudget; }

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
      layout != nullptr && resource.home == ir::DescriptorHome::Set &&
      (layout->type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER ||
       (layout->type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT && resource.kind == ir::ResourceKind::CombinedImageSampler));
  return combined ? offsetof(CombinedDescriptor, sampler) : 0;
}

ImagePlan::ImagePlan(const ir::Shader& shader, std::span<const SetLayout> set_layouts) {
  for (const ir::Value access : image_accesses(shader)) {
    if (can_inline(operation_of(shader, access))) add(shader, set_layouts, access);
  }
}

void ImagePlan::add(const ir::Shader& shader, std::span<const SetLayout> set_layouts, ir::Value access) {
  const ImageOperation operation = operation_of(shader, access);
  const auto image = static_descriptor(shader, set_layouts, access, ir::ImageArg::Image);
  if (!image) return;
  Entry entry = {image->element, {}, {image->resource->set, image->offset()}, {}, relevant_state(operation)};
  if (operation.uses_sampler()) {
    const auto sampler = static_descriptor(shader, set_layouts, access, ir::ImageArg::Sampler);
    if (!sampler) return;
    entry.sampler = sampler->element;
    entry.sampler_place = {sampler->resource->set,
                           sampler->offset() + sampler_offset(*sampler->resource, sampler->layout)};
  }
  const size_t index = find(entry.image, entry.sampler).value_or(entries_.size());
  if (index == ImageStateKey::kSize) return;
  if (index == entries_.size()) entries_.push_back(entry);
  Entry& kept = entries_[index];
  kept.relevant = kept.relevant | entry.relevant;
  kept.samples += operation.op == ir::Op::ImageSample ? 1 : 0;
  kept.rows = operation.dim == ir::ImageDim::D1 ? 1 : 2;
  kept.gathers += operation.op == ir::Op::ImageGather ? 1 : 0;
  kept.direct_accesses += operation.uses_sampler() ? 0 : 1;
}

ImageStateKey ImagePlan::read_key(const BoundSets& sets, bool hot) const {
  const auto read = [&sets](const Place& place, auto& key) {
    const std::byte* memory = sets.memory[place.set];
    if (memory != nullptr) std::memcpy(&key, memory + place.offset, sizeof key);
    return memory != nullptr;
  };
  ImageStateKey key;
  for (size_t i = 0; i < entries_.size(); ++i) {
    const Entry& entry = entries_[i];
    ImageState state;
    if (!read(entry.image_place, state.image) || !can_sample(state.image.format)) continue;
    if (entry.sampler.resource != ResourceElement::kAbsent && !read(entry.sampler_place, state.sampler)) continue;
    state = state & entry.relevant;
    if (entry.samples == 0 || sample_cost(state, entry.rows) <= sample_budget(hot)) key.states[i] = state;
  }
  return key;
}

ImageStateKey ImagePlan::choose_inlined(const ImagePlan& whole, const ImageStateKey& key, bool hot) const {
  ImageStateKey chosen;
  uint32_t direct_left = kDirectBudget;
  uint32_t samples_left = sample_budget(hot);
  for (size_t i = 0; i < entries_.size(); ++i) {
    const Entry& entry = entries_[i];
    const auto same = std::ranges::find_if(whole.entries_, [&](const Entry& other) {
      return other.image_place == entry.image_place && other.sampler_place == entry.sampler_place &&
             (other.relevant | entry.relevant) == other.relevant;
    });
    if (same == whole.entries_.end()) continue;
    const ImageState state = key.states[same - whole.entries_.begin()] & entry.relevant;
    const uint32_t cost = entry.gathers * kFourTapCost + entry.samples * sample_cost(state, entry.rows);
    if (state.image.format == VK_FORMAT_UNDEFINED || cost > samples_left || entry.direct_accesses > direct_left)
      continue;
    samples_left -= cost;
    direct_left -= entry.direct_accesses;
    chosen.states[i] = state;
  }
  return chosen;
}

std::optional<uint32_t> ImagePlan::find(ResourceElement image, ResourceElement sampler) const {
  for (uint32_t i = 0; i < entries_.size(); ++i) {
    if (entries_[i].image == image && entries_[i].sampler == sampler) return i;
  }
  return std::nullopt;
}

}  // namespace scoria::jit
