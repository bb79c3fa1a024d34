#include "pipeline/footprint.h"

#include <algorithm>
#include <cstring>

#include "core/format/format.h"
#include "shader_jit/abi/descriptor.h"

namespace scoria::pipeline {
namespace {

// A longer array of descriptors is not worth reading.
constexpr uint32_t kMostListedElements = 8;

uint8_t kinds_of(const jit::ResourceUse& use) {
  return use.is_buffer || use.is_texel_buffer ? Footprint::kBuffers : Footprint::kImages;
}

bool is_inline(const jit::BindingLayout& binding) { return binding.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK; }

bool is_dynamic(const jit::BindingLayout& binding) {
  return binding.type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
         binding.type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

template <typename Descriptor>
Descriptor read_descriptor(const std::byte* bytes) {
  Descriptor descriptor;
  std::memcpy(&descriptor, bytes, sizeof descriptor);
  return descriptor;
}

}  // namespace

Footprint& Footprint::add(std::span<const std::byte> bytes, bool written, uint8_t kinds) {
  if (bytes.empty()) return *this;
  touched_ |= kinds;
  written_ |= written ? kinds : 0;
  const Range range{bytes.data(), bytes.data() + bytes.size(), written, kinds};
  const auto holds_it = [&](const Range& known) {
    return known.begin <= range.begin && range.end <= known.end && known.written >= written && known.kinds == kinds;
  };
  if (std::ranges::any_of(ranges(), holds_it)) return *this;
  if (count_ == ranges_.size()) return add_unlisted(kinds, written);
  ranges_[count_++] = range;
  return *this;
}

Footprint& Footprint::add(const Surface& surface, bool written, uint32_t first_row, uint32_t rows) {
  if (surface.base == nullptr || surface.slices == 0 || surface.height == 0) return *this;
  if (surface.is_sparse()) return add_unlisted(kImages, written);
  const uint64_t end_row = std::min<uint64_t>(uint64_t{first_row} + rows, surface.height);
  if (first_row >= end_row) return *this;
  const uint32_t block_rows = surface.tiled ? 4 : 1;
  const std::byte* const begin = surface.base + uint64_t{first_row / block_rows} * surface.row_pitch;
  const std::byte* const end = surface.base + (surface.slices - 1) * surface.slice_pitch +
                               (surface.samples - 1) * surface.sample_pitch +
                               (end_row + block_rows - 1) / block_rows * surface.row_pitch;
  return add({begin, end}, written, surface.optimal ? kImages : kAny);
}

Footprint& Footprint::add_unlisted(uint8_t kinds, bool written) {
  touched_ |= kinds;
  unlisted_ |= kinds;
  written_ |= written ? kinds : 0;
  unlisted_written_ |= written ? kinds : 0;
  return *this;
}

Footprint& Footprint::add(const Footprint& other) {
  for (const Range& range : other.ranges()) add({range.begin, range.end}, range.written, range.kinds);
  return add_unlisted(other.unlisted_, false).add_unlisted(other.unlisted_written_, true);
}

void Footprint::add_unlisted(const jit::ShaderInfo& shader) {
  if (shader.uses_addresses) add_unlisted(kBuffers, shader.side_effects);
  if (!shader.side_effects && covers(shader.uses_images ? kAny : kBuffers, false)) return;
  for (const jit::ResourceUse& use : shader.resources) {
    if (!use.is_input_attachment) add_unlisted(kinds_of(use), use.written);
  }
}

void Footprint::add_resources(const jit::ShaderInfo& shader, const jit::BoundSets& sets) {
  if (shader.uses_addresses) add_unlisted(kBuffers, shader.side_effects);
  if (!shader.side_effects && covers(shader.uses_images ? kAny : kBuffers, false)) return;
  for (const jit::ResourceUse& use : shader.resources) {
    if (!use.is_input_attachment && !is_inline(use.binding) && !covers(kinds_of(use), use.written)) {
      add_resource(use, sets);
    }
  }
}

// A descriptor that the shader never reaches may be stale, so no pointer in one is followed.
void Footprint::add_resource(const jit::ResourceUse& use, const jit::BoundSets& sets) {
  const jit::BindingLayout& binding = use.binding;
  const std::byte* const memory = sets.memory[use.set];
  const uint32_t* const offsets = is_dynamic(binding) ? sets.dynamic_offsets[use.set] : nullptr;
  if (memory == nullptr || binding.volatile_descriptors != 0 || binding.count > kMostListedElements ||
      use.is_texel_buffer) {
    add_unlisted(kinds_of(use), use.written);
    return;
  }
  for (uint32_t i = 0; i < binding.count; ++i) {
    const std::byte* const bytes = memory + binding.offset + size_t{i} * binding.stride;
    if (use.is_buffer) {
      const auto buffer = read_descriptor<jit::BufferDescriptor>(bytes);
      if (buffer.address == nullptr) continue;
      add({buffer.address + (offsets != nullptr ? offsets[binding.dynamic_index + i] : 0), buffer.size}, use.written);
      continue;
    }
    const auto image = read_descriptor<jit::ImageDescriptor>(bytes);
    if (image.key.format == VK_FORMAT_UNDEFINED) continue;
    if (image.level_count > 1 || image.key.compressed || image.key.has_holes ||
        format_info(image.key.format).kind == FormatKind::Ycbcr) {
      add_unlisted(kImages, use.written);
    } else {
      add({image.base, size_t{image.slices} * image.slice_pitch}, use.written, image.key.tiled ? kImages : kAny);
    }
  }
}

void Footprint::add_descriptors(const jit::ShaderInfo& shader, const jit::BoundSets& sets) {
  std::array<size_t, jit::kMaxDescriptorSets> ends{};
  for (const jit::ResourceUse& use : shader.resources) {
    const size_t bytes = size_t{use.binding.count} * (is_inline(use.binding) ? 1 : use.binding.stride);
    ends[use.set] = std::max(ends[use.set], use.binding.offset + bytes);
  }
  for (uint32_t set = 0; set < jit::kMaxDescriptorSets; ++set) {
    if (sets.memory[set] != nullptr) add({sets.memory[set], ends[set]}, false);
  }
}

Hazard Footprint::hazard_for(const Footprint& later) const {
  if (((unlisted_written_ & later.touched_) | (touched_ & later.unlisted_written_) | (written_ & later.unlisted_) |
       (unlisted_ & later.written_)) != 0) {
    return Hazard::Likely;
  }
  for (const Range& own : ranges()) {
    for (const Range& other : later.ranges()) {
      if ((own.written || other.written) && own.begin < other.end && other.begin < own.end) return Hazard::Likely;
    }
  }
  // What an image of the driver's own layout was given cannot be read through a buffer.
  const bool may_overwrite = later.writes() && (unlisted_ != 0 || later.unlisted_written_ != 0);
  const bool may_read = unlisted_written_ != 0 || ((written_ & kBuffers) != 0 && later.unlisted_ != 0);
  return may_overwrite || may_read ? Hazard::Aliasing : Hazard::None;
}

}  // namespace scoria::pipeline
