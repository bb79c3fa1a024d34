// Records the commands that write given values to buffers and images, outside a render pass.
#include "core/image/transfer.h"
#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/commands/indirect.h"
#include "icd/commands/transfers.h"
#include "icd/resource/buffer.h"
#include "icd/resource/image.h"

namespace scoria::icd {
namespace {

void clear_range(VkCommandBuffer commands, const Image& image, const VkImageSubresourceRange& range,
                 VkImageAspectFlags aspect, const PackedTexel& texel) {
  if (!(range.aspectMask & aspect)) return;
  for (uint32_t level = 0; level < range.levelCount; ++level) {
    Surface surface = image.surface(aspect, range.baseMipLevel + level);
    if (!surface.base) return;
    if (image.type() != VK_IMAGE_TYPE_3D) surface = slice_range(surface, range.baseArrayLayer, range.layerCount);
    record_transfer(commands, "clear", Surface(), surface, bytes_of(surface), false, [=] {
      tell_observers(&ObjectObserver::transferring, Transfer{"a clear", {}, 0, surface, 0});
      clear_surface(surface, texel);
    });
  }
}

void fill(VkCommandBuffer commands, std::span<std::byte> target, uint32_t word) {
  record_transfer(commands, "fill", {}, target, [=] { fill_memory(target.data(), target.size() / sizeof word, word); });
}

void update(VkCommandBuffer commands, std::span<std::byte> target, const void* data) {
  const std::byte* source = from_handle(commands)->copy(static_cast<const std::byte*>(data), target.size()).data();
  record_transfer(commands, "update", {}, target, [=] { copy_memory(target.data(), source, target.size()); });
}

}  // namespace

void entry::CmdFillBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                          uint32_t word) {
  fill(commands, buffer_range(buffer, offset, size), word);
}

void entry::CmdFillMemoryKHR(VkCommandBuffer commands, const VkDeviceAddressRangeKHR* range, VkAddressCommandFlagsKHR,
                             uint32_t word) {
  fill(commands, address_range(commands, *range), word);
}

void entry::CmdUpdateBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                            const void* data) {
  update(commands, buffer_range(buffer, offset, size), data);
}

void entry::CmdUpdateMemoryKHR(VkCommandBuffer commands, const VkDeviceAddressRangeKHR* range, VkAddressCommandFlagsKHR,
                               VkDeviceSize size, const void* data) {
  update(commands, address_range(commands, range->address, std::min(size, range->size)), data);
}

void entry::CmdClearColorImage(VkCommandBuffer commands, VkImage handle, VkImageLayout, const VkClearColorValue* color,
                               uint32_t count, const VkImageSubresourceRange* ranges) {
  const Image& image = *from_handle(handle);
  const PackedTexel texel = pack_color(image.format(), *color);
  for (const VkImageSubresourceRange& range : std::span(ranges, count)) {
    clear_range(commands, image, range, VK_IMAGE_ASPECT_COLOR_BIT, texel);
  }
}

void entry::CmdClearDepthStencilImage(VkCommandBuffer commands, VkImage handle, VkImageLayout,
                                      const VkClearDepthStencilValue* value, uint32_t count,
                                      const VkImageSubresourceRange* ranges) {
  const Image& image = *from_handle(handle);
  for (const VkImageSubresourceRange& range : std::span(ranges, count)) {
    clear_range(commands, image, range, VK_IMAGE_ASPECT_DEPTH_BIT, pack_depth(image.format(), value->depth));
    clear_range(commands, image, range, VK_IMAGE_ASPECT_STENCIL_BIT, pack_stencil(value->stencil));
  }
}

}  // namespace scoria::icd
