// What the rest of the API layer tells the checks about objects and their contents. Each function returns at once
// unless SCORIA_CHECK is on.
#pragma once

#include <span>

#include "core/settings.h"
#include "core/surface_rect.h"
#include "icd/base/object.h"

namespace scoria::icd {

inline bool checks_enabled() {
  static const bool enabled = settings().check;
  return enabled;
}

void track_memory(const DeviceMemory& memory, const VkMemoryAllocateInfo& info);
// Once it is bound.
void track_buffer(const Buffer& buffer);
void track_view(const ImageView& view);
void track_set(DescriptorSet& set);
// `stages` and `next` are those of its create info.
void track_pipeline(const Pipeline& pipeline, std::span<const VkPipelineShaderStageCreateInfo> stages,
                    const void* next);
void track_name(const Object& object, const char* name);
void track_destruction(const Object& object) noexcept;

// After a descriptor has been written from `source`, an element of the array that `type` takes: marks it as written,
// and as belonging to its object. Only when checks_enabled().
void tag_descriptor(VkDescriptorType type, std::byte* descriptor, const std::byte* source, bool immutable_sampler);
// For a descriptor that is written as null without a handle.
void tag_null_descriptor(std::byte* descriptor);

// A layout transition, which discards the contents if it starts from VK_IMAGE_LAYOUT_UNDEFINED.
void track_transition(VkImage image, VkImageLayout old_layout, const VkImageSubresourceRange& range);
void record_transition(VkCommandBuffer commands, VkImage image, VkImageLayout old_layout,
                       const VkImageSubresourceRange& range);

template <typename Barrier>
void record_transitions(VkCommandBuffer commands, const Barrier* barriers, uint32_t count) {
  if (!checks_enabled()) return;
  for (const Barrier& barrier : std::span(barriers, count)) {
    record_transition(commands, barrier.image, barrier.oldLayout, barrier.subresourceRange);
  }
}

// As a transfer runs, for `slices` slices of each surface. Either may be no surface, or rows in a buffer. `verb` is a
// literal such as "a copy".
void track_transfer(const char* verb, const Surface& source, uint32_t source_slice, const Surface& target,
                    uint32_t target_slice, uint32_t slices = UINT32_MAX);

}  // namespace scoria::icd
