// Keeps a compressed image's decoded planes up to date when its blocks are written through an uncompressed view. Such
// writes are not seen one by one, so the blocks are decoded where the application synchronises them.
#pragma once

#include <span>

#include "icd/resource/image.h"

namespace scoria::icd {

// Records nothing unless shaders or attachments may have written the image in `old_layout`.
void record_view_write_decode(VkCommandBuffer commands, VkImage image, VkImageLayout old_layout,
                              const VkImageSubresourceRange& range);

template <typename Barrier>
void record_view_write_decodes(VkCommandBuffer commands, const Barrier* barriers, uint32_t count) {
  for (const Barrier& barrier : std::span(barriers, count)) {
    record_view_write_decode(commands, barrier.image, barrier.oldLayout, barrier.subresourceRange);
  }
}

}  // namespace scoria::icd
