#include "tools/replay/resources.h"

#include <algorithm>
#include <cstring>

#include "capture/enum_names.h"
#include "core/os/host_pages.h"
#include "shader_jit/abi/shader_info.h"
#include "tools/exit_code.h"
#include "tools/inspect/field_lookup.h"
#include "tools/replay/state.h"

namespace scoria::tools {
namespace {

using capture::Binding;
using capture::Element;

constexpr uint32_t kStride = 128;
static_assert(sizeof(jit::CombinedDescriptor) <= kStride);
constexpr uint32_t kMaxDescriptors = 1 << 22;
constexpr uint64_t kMaxBytes = uint64_t{1} << 40;
// No system has larger pages.
constexpr uint64_t kGrain = 65536;

void require(bool holds, const char* what) {
  if (!holds) throw Failure(kBadFile, std::string("the capture is damaged: ") + what);
}

capture::Bytes read_whole(const capture::Capture& capture, const capture::Content& content) {
  if (content.is_image() ? content.image.texels.empty() : content.words.empty() && content.size != 0) {
    throw Failure(kBadFile, "the size limit left an input of this command out; capture again with a larger --max-mb");
  }
  return capture.read(content);
}

template <typename Descriptor>
void put(std::byte* target, const Descriptor& descriptor) {
  std::memcpy(target, &descriptor, sizeof descriptor);
}

}  // namespace

Pages::Pages(uint64_t bytes, uint64_t address) {
  const uint64_t size =
      (std::min(bytes, kMaxBytes) + (address == 0 ? jit::kTexelReadSlack : 0) + kGrain - 1) / kGrain * kGrain;
  if (bytes < kMaxBytes) pages_ = reserve_pages(size, page_bytes(), {.address = address});
  if (pages_.empty()) {
    throw Failure(kBadFile, address != 0 ? "a captured device address is in use in this process; try again"
                                         : "there is no memory for an input");
  }
}

Pages::~Pages() { unmap_pages(pages_); }

RestoredImage::RestoredImage(const capture::Capture& capture, const Element& element) {
  const FieldLookup view(element.view);
  const auto type = capture::value_named<VkImageViewType>(view.text("viewType"));
  const capture::Image& first = capture.content(element.contents[0]).image;
  const bool is_volume = type == VK_IMAGE_VIEW_TYPE_3D;
  require(capture::find_format(first.format) != nullptr && element.contents.size() <= kMaxMipLevels &&
              first.area[2] != 0 && first.area[3] != 0 && first.layers != 0 && first.samples <= jit::kMaxSamples,
          "a texture has no shape");
  const ImageLayout layout({.format = capture::find_format(first.format)->format,
                            .extent = {first.area[2], first.area[3], is_volume ? first.layers : 1},
                            .levels = static_cast<uint32_t>(element.contents.size()),
                            .layers = is_volume ? 1 : first.layers,
                            .samples = first.samples,
                            .tiled = first.samples > 1,
                            .corner_sampled = view.flag("cornerSampled")});
  pages = std::make_unique<Pages>(layout.size());
  for (const uint32_t id : element.contents) {
    const capture::Image& image = capture.content(id).image;
    const Surface level = layout.surface(pages->data(), layout.aspects(), static_cast<uint32_t>(levels.size()));
    require(image.format == first.format && image.samples == first.samples && image.area[2] == level.width &&
                image.area[3] == level.height && image.layers == level.slices,
            "the levels of a texture do not fit together");
    const capture::Bytes texels = read_whole(capture, capture.content(id));
    const uint8_t* from = texels.data();
    // A line of single samples lies in one piece.
    const uint32_t run = level.tiled ? 1 : level.width;
    for (uint32_t line = 0; line < level.slices * level.height; ++line) {
      for (uint32_t i = 0; i < level.width * level.samples; i += run, from += size_t{run} * level.texel_bytes) {
        std::memcpy(level.texel(i / level.samples, line % level.height, line / level.height, i % level.samples), from,
                    size_t{run} * level.texel_bytes);
      }
    }
    levels.push_back(level);
  }
  descriptor = jit::make_image_descriptor(levels, type, restore_components(element.view), table, view.real("minLod"));
  descriptor.key.corner_sampled = view.flag("cornerSampled");
}

Resources::Resources(const capture::Capture& capture, Modules& modules, const Command& command, ImageCache& images)
    : capture_(capture),
      command_(command),
      cache_(images),
      layouts_(jit::kMaxDescriptorSets),
      sets_(jit::kMaxDescriptorSets) {
  for (const uint32_t shader : command.shaders) {
    if (modules.of(shader) == nullptr) continue;
    for (const ModuleIndex::Variable& variable : modules.of(shader)->variables())
      lay_out(variable.set, variable.binding, variable.count, false, false);
  }
  for (const uint32_t id : command.traffic->reads) {
    const Binding& binding = capture.binding(id);
    if (!is_descriptor(binding)) continue;
    for (const Element& element : binding.elements) {
      lay_out(binding.set, binding.binding, element.index + 1, binding.role == "texture", !element.sampler.empty());
    }
  }
  for (uint32_t set = 0; set < layouts_.size(); ++set) {
    std::ranges::sort(layouts_[set], {}, &jit::BindingLayout::binding);
    uint32_t descriptors = 0;
    for (jit::BindingLayout& binding : layouts_[set]) {
      const bool is_combined = std::exchange(binding.dynamic_index, 0) == 3;
      binding.type = is_combined ? VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER : VK_DESCRIPTOR_TYPE_MUTABLE_EXT;
      binding.offset = descriptors * kStride;
      require(binding.count <= kMaxDescriptors - descriptors, "a set has too many descriptors");
      descriptors += binding.count;
    }
    sets_[set].resize(size_t{descriptors} * kStride);
  }
}

// Until the layouts are complete, `dynamic_index` says whether a binding has images, and whether it has samplers.
void Resources::lay_out(uint32_t set, uint32_t binding, uint32_t count, bool has_image, bool has_sampler) {
  if (set >= layouts_.size()) return;
  auto found = std::ranges::find(layouts_[set], binding, &jit::BindingLayout::binding);
  if (found == layouts_[set].end())
    found = layouts_[set].insert(found, {.binding = binding, .count = 1, .stride = kStride});
  found->count = std::max(found->count, count);
  found->dynamic_index |= (has_image ? 1 : 0) | (has_sampler ? 2 : 0);
}

const capture::Content* Resources::content_of(const Element& element) const {
  if (element.absence == "planar" || element.absence == "too large") {
    throw Failure(kBadFile, "the capture does not hold an input of this command, which is " + element.absence);
  }
  return element.contents.empty() ? nullptr : &capture_.content(element.contents[0]);
}

std::span<std::byte> Resources::copy_of(const Element& element, uint64_t offset) {
  const capture::Content* const content = content_of(element);
  if (content == nullptr) return {};
  const capture::Bytes bytes = read_whole(capture_, *content);
  std::byte* const start = pages_.emplace_back(std::min(offset, kMaxBytes) + bytes.size()).data();
  std::ranges::copy(bytes, reinterpret_cast<uint8_t*>(start + offset));
  return {start, offset + bytes.size()};
}

void Resources::fill(const jit::ShaderInfo& shader) {
  for (const uint32_t id : command_.traffic->reads) {
    const Binding& binding = capture_.binding(id);
    const auto names_it = [&](const jit::ResourceUse& use) {
      return use.set == binding.set && use.binding.binding == binding.binding;
    };
    const bool is_used = is_descriptor(binding) ? std::ranges::any_of(shader.resources, names_it) ||
                                                      std::ranges::any_of(shader.samplers, names_it)
                                                : binding.role == "address" && shader.uses_addresses;
    if (!is_used || std::ranges::count(filled_, &binding) != 0) continue;
    filled_.push_back(&binding);
    is_descriptor(binding) ? fill(binding) : fill_addresses(binding);
  }
}

void Resources::fill(const Binding& binding) {
  const jit::BindingLayout& layout =
      *std::ranges::find(layouts_[binding.set], binding.binding, &jit::BindingLayout::binding);
  for (const Element& element : binding.elements) {
    require(element.index < layout.count, "a descriptor lies outside its array");
    std::byte* const target = &sets_[binding.set][layout.offset + size_t{element.index} * kStride];
    if (!element.sampler.empty()) {
      std::byte* const sampler =
          target + (layout.type != VK_DESCRIPTOR_TYPE_MUTABLE_EXT ? offsetof(jit::CombinedDescriptor, sampler) : 0);
      put(sampler, restore_sampler(element.sampler));
      samplers_[static_cast<uint32_t>(reinterpret_cast<uintptr_t>(sampler))] = &element.sampler;
    }
    if (binding.role == "sampler") continue;
    Origin& origin = origins_[reinterpret_cast<uintptr_t>(target)] = {&binding, &element};
    if (content_of(element) == nullptr) continue;
    if (binding.role == "uniform" || binding.role == "storage" || binding.role == "texel buffer") {
      const std::span bytes = copy_of(element, 0);
      binding.role != "texel buffer"
          ? put(target, jit::make_buffer_descriptor(bytes.data(), bytes.size()))
          : put(target, jit::make_texel_buffer_descriptor(bytes.data(), bytes.size(),
                                                          format_named(FieldLookup(element.view).text("format"))));
      continue;
    }
    std::shared_ptr<RestoredImage>& image = binding.role == "texture" ? cache_[&element] : images_.emplace_back();
    if (!image) image = std::make_shared<RestoredImage>(capture_, element);
    origin.image = image.get();
    put(target, image->descriptor);
  }
}

// Buffers hold addresses of each other, so each goes where it was.
void Resources::fill_addresses(const Binding& binding) {
  std::vector<const Element*> buffers;
  for (const Element& element : binding.elements) {
    if (!element.contents.empty() && element.offset >= kGrain && element.offset < kMaxBytes << 16)
      buffers.push_back(&element);
  }
  std::ranges::sort(buffers, {}, &Element::offset);
  uint64_t mapped_end = 0;
  for (const Element* buffer : buffers) {
    const capture::Bytes bytes = read_whole(capture_, *content_of(*buffer));
    const uint64_t end = buffer->offset + bytes.size();
    const uint64_t start = std::max(buffer->offset / kGrain * kGrain, mapped_end);
    if (end + jit::kTexelReadSlack > start) {
      mapped_end = (end + jit::kTexelReadSlack + kGrain - 1) / kGrain * kGrain;
      pages_.emplace_back(mapped_end - start, start);
    }
    std::ranges::copy(bytes, std::bit_cast<uint8_t*>(buffer->offset));
    const bool joins = !addresses_.empty() && addresses_.rbegin()->second >= buffer->offset;
    uint64_t& known = joins ? addresses_.rbegin()->second : addresses_[buffer->offset];
    known = std::max(known, end);
  }
}

void Resources::bind_vertices(pipeline::GraphicsState& state) {
  for (const uint32_t id : command_.traffic->reads) {
    const Binding& binding = capture_.binding(id);
    if ((binding.role != "vertex" && binding.role != "index") || binding.elements.empty()) continue;
    const std::span bytes = copy_of(binding.elements[0], binding.elements[0].offset);
    jit::VertexBuffer& buffer = state.vertex_buffers[binding.binding % jit::kMaxVertexBindings];
    (binding.role == "index" ? state.index_buffer.data : buffer.data) = bytes.data();
    (binding.role == "index" ? state.index_buffer.size : buffer.size) = bytes.size();
  }
}

void Resources::bind(pipeline::Bindings& bindings) const {
  for (uint32_t set = 0; set < sets_.size(); ++set) bindings.sets.memory[set] = sets_[set].data();
  const capture::ByteSpan pushed = command_.push_bytes();
  std::copy_n(pushed.data(), std::min(pushed.size(), sizeof bindings.push_constants),
              reinterpret_cast<uint8_t*>(bindings.push_constants));
}

Resources::Origin Resources::image_at(uint64_t address) const {
  const auto found = origins_.find(address);
  return found != origins_.end() ? found->second : Origin();
}

const capture::Fields* Resources::sampler_at(uint32_t address) const {
  const auto found = samplers_.find(address);
  return found != samplers_.end() ? found->second : nullptr;
}

std::span<const std::byte> Resources::buffer_at(uint64_t address) const {
  const auto next = addresses_.upper_bound(address);
  if (next == addresses_.begin() || address >= std::prev(next)->second) return {};
  const auto [start, end] = *std::prev(next);
  return {std::bit_cast<const std::byte*>(start), end - start};
}

}  // namespace scoria::tools
