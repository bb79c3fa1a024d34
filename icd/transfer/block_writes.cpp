#include "icd/transfer/block_writes.h"

#include "icd/command/command_buffer.h"

namespace scoria::icd {
namespace {

// Leaving the layout in which they were written has decoded the blocks of an image in one of these.
bool excludes_view_writes(VkImageLayout layout) {
  return layout == VK_IMAGE_LAYOUT_UNDEFINED || layout == VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL ||
         layout == VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL || layout == VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL ||
         layout == VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL;
}

}  // namespace

void record_view_write_decode(VkCommandBuffer commands, VkImage handle, VkImageLayout old_layout,
                              const VkImageSubresourceRange& range) {
  const Image* image = from_handle(handle);
  if (!image || !image->views_write_blocks() || excludes_view_writes(old_layout)) return;
  record(commands, [image, range] {
    const bool volume = image->type() == VK_IMAGE_TYPE_3D;
    const uint32_t levels = image->layout().shape().levels;
    for (uint32_t level = range.baseMipLevel; level < levels && level - range.baseMipLevel < range.levelCount;
         ++level) {
      image->decode(level, {0, 0, volume ? 0 : range.baseArrayLayer},
                    {UINT32_MAX, UINT32_MAX, volume ? UINT32_MAX : range.layerCount});
    }
  });
}

}  // namespace scoria::icd
