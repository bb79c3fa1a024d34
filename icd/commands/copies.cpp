// Records copies, blits and resolves. The old and the `2` form of a region name their members alike, and share a
// template.
#include "core/compressed/block_blit.h"
#include "core/format/format.h"
#include "core/image/blit.h"
#include "core/image/holes.h"
#include "core/image/transfer.h"
#include "icd/base/chain.h"
#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/commands/indirect.h"
#include "icd/commands/transfers.h"
#include "icd/resource/buffer.h"
#include "icd/resource/image_copy.h"

namespace scoria::icd {
namespace {

enum class Direction : uint8_t { ToImage, ToBuffer };

bool is_compressed(const Surface& surface) { return format_info(surface.format).kind == FormatKind::Compressed; }

template <typename Body>
void record_copy(VkCommandBuffer commands, const SurfaceCopy& copy, const Body& body, const char* kind = "copy") {
  const bool decodes = copy.target_image && format_info(copy.target_image->format()).kind == FormatKind::Compressed;
  record_transfer(commands, kind, some_slices(copy.source, copy.from.slice, copy.extent.depth),
                  some_slices(copy.target, copy.to.slice, copy.extent.depth), bytes_of(copy.source, copy.extent),
                  decodes, body);
}

void copy_range(VkCommandBuffer commands, std::span<const std::byte> from, std::span<std::byte> to) {
  to = to.first(std::min(from.size(), to.size()));
  record_transfer(commands, "copy", from.first(to.size()), to, [=] { copy_memory(to.data(), from.data(), to.size()); });
}

void record_rows(VkCommandBuffer commands, Direction direction, const SurfaceCopy& upload) {
  if (direction == Direction::ToImage) return record_copy(commands, upload, [upload] { upload.run(); });
  const SurfaceCopy copy = upload.reversed();
  record_copy(commands, copy, [copy] {
    copy.run();
    const Surface& rows = copy.target;
    if (rows.base) clear_holes({rows.base, rows.texel(rows.width, rows.height - 1, rows.slices - 1)});
  });
}

void copy_rows(VkCommandBuffer commands, Direction direction, const VkCopyDeviceMemoryImageInfoKHR& info) {
  for (const VkDeviceMemoryImageCopyKHR& region : std::span(info.pRegions, info.regionCount)) {
    // The conformance suite gives the size of one layer for a copy of many, so only the allocation bounds the rows.
    const std::span<std::byte> rows = address_range(commands, region.addressRange.address, VK_WHOLE_SIZE);
    record_rows(
        commands, direction,
        plan_upload(rows.data(), rows.size(), region.addressRowLength, region.addressImageHeight,
                    {*from_handle(info.image), region.imageSubresource, region.imageOffset}, region.imageExtent));
  }
}

template <typename Region>
void copy_buffer(VkCommandBuffer commands, VkBuffer source, VkBuffer target, const Region* regions, uint32_t count) {
  for (const Region& region : std::span(regions, count)) {
    copy_range(commands, from_handle(source)->range(region.srcOffset, region.size),
               from_handle(target)->range(region.dstOffset));
  }
}

template <typename Region>
void copy_rows(VkCommandBuffer commands, Direction direction, VkBuffer buffer, VkImage image, const Region* regions,
               uint32_t count) {
  for (const Region& region : std::span(regions, count)) {
    const std::span<std::byte> rows = from_handle(buffer)->range(region.bufferOffset);
    const SurfaceCopy upload =
        plan_upload(rows.data(), rows.size(), region.bufferRowLength, region.bufferImageHeight,
                    {*from_handle(image), region.imageSubresource, region.imageOffset}, region.imageExtent);
    record_rows(commands, direction, upload);
  }
}

template <typename Region, typename Visit>
void for_each_surface_copy(VkImage source, VkImage target, const Region* regions, uint32_t count, Visit visit) {
  for (const Region& region : std::span(regions, count)) {
    for_each_aspect(region.srcSubresource.aspectMask, [&](VkImageAspectFlags aspect) {
      visit(plan_image_copy({*from_handle(source), region.srcSubresource, region.srcOffset},
                            {*from_handle(target), region.dstSubresource, region.dstOffset}, region.extent, aspect));
    });
  }
}

template <typename Region>
void copy_image(VkCommandBuffer commands, VkImage source, VkImage target, const Region* regions, uint32_t count) {
  for_each_surface_copy(source, target, regions, count,
                        [&](const SurfaceCopy& copy) { record_copy(commands, copy, [copy] { copy.run(); }); });
}

template <typename Region>
void resolve_image(VkCommandBuffer commands, VkImage source, VkImage target, const Region* regions, uint32_t count,
                   const VkResolveImageModeInfoKHR* modes = nullptr) {
  for_each_surface_copy(source, target, regions, count, [&](const SurfaceCopy& copy) {
    const bool is_stencil = copy.source.format == VK_FORMAT_S8_UINT;
    const VkResolveModeFlagBits mode = !modes       ? VK_RESOLVE_MODE_AVERAGE_BIT
                                       : is_stencil ? modes->stencilResolveMode
                                                    : modes->resolveMode;
    record_copy(
        commands, copy,
        [copy, mode] {
          tell_observers(&ObjectObserver::transferring, Transfer{"a resolve", copy.source, copy.from.slice, copy.target,
                                                                 copy.to.slice, copy.extent.depth});
          resolve_region(copy.source, copy.from, copy.target, copy.to, copy.extent, mode);
        },
        "resolve");
  });
}

// One side of a blit. Array layers become z coordinates, which a filter reads at their centres and so never mixes.
struct BlitSide {
  Surface surface;
  BlitBox box;
  VkExtent3D extent;
  bool has_layers;

  BlitSide(const Image& image, const VkImageSubresourceLayers& layers, const VkOffset3D* corners,
           VkImageAspectFlags aspect)
      : surface(image.surface(aspect, layers.mipLevel)),
        box{corners[0], corners[1]},
        extent(image.layout().level_extent(std::min(layers.mipLevel, kMaxMipLevels))),
        has_layers(image.type() != VK_IMAGE_TYPE_3D) {
    if (!has_layers) return;
    surface = slice_range(surface, layers.baseArrayLayer, layers.layerCount);
    box[0].z = 0;
    box[1].z = static_cast<int32_t>(surface.slices);
  }
};

// Layers go one at a time, which bounds the texels that are decoded at once.
void blit_compressed(const BlitSide& from, const BlitSide& to, VkFilter filter) {
  const VkExtent2D extent = {from.extent.width, from.extent.height};
  if (!from.has_layers || !to.has_layers)
    return compressed::blit_blocks(from.surface, extent, from.box, to.surface, to.box, filter);
  BlitBox source = from.box;
  BlitBox target = to.box;
  source[1].z = target[1].z = 1;
  for (uint32_t layer = 0; layer < std::min(from.surface.slices, to.surface.slices); ++layer) {
    compressed::blit_blocks(slice_range(from.surface, layer, 1), extent, source, slice_range(to.surface, layer, 1),
                            target, filter);
  }
}

template <typename Region>
void blit_image(VkCommandBuffer commands, VkImage source, VkImage target, const Region* regions, uint32_t count,
                VkFilter filter) {
  for (const Region& region : std::span(regions, count)) {
    for_each_aspect(region.srcSubresource.aspectMask, [&](VkImageAspectFlags aspect) {
      const BlitSide from(*from_handle(source), region.srcSubresource, region.srcOffsets, aspect);
      const BlitSide to(*from_handle(target), region.dstSubresource, region.dstOffsets, aspect);
      record_transfer(commands, "blit", from.surface, to.surface, bytes_of(to.surface), false, [=] {
        tell_observers(&ObjectObserver::transferring, Transfer{"a blit", from.surface, 0, to.surface, 0});
        if (is_compressed(to.surface)) return;
        if (is_compressed(from.surface)) return blit_compressed(from, to, filter);
        blit_region(from.surface, from.box, to.surface, to.box, filter);
      });
    });
  }
}

}  // namespace

void entry::CmdCopyBuffer(VkCommandBuffer commands, VkBuffer source, VkBuffer target, uint32_t count,
                          const VkBufferCopy* regions) {
  copy_buffer(commands, source, target, regions, count);
}

void entry::CmdCopyBuffer2(VkCommandBuffer commands, const VkCopyBufferInfo2* info) {
  copy_buffer(commands, info->srcBuffer, info->dstBuffer, info->pRegions, info->regionCount);
}

void entry::CmdCopyBufferToImage(VkCommandBuffer commands, VkBuffer buffer, VkImage image, VkImageLayout,
                                 uint32_t count, const VkBufferImageCopy* regions) {
  copy_rows(commands, Direction::ToImage, buffer, image, regions, count);
}

void entry::CmdCopyBufferToImage2(VkCommandBuffer commands, const VkCopyBufferToImageInfo2* info) {
  copy_rows(commands, Direction::ToImage, info->srcBuffer, info->dstImage, info->pRegions, info->regionCount);
}

void entry::CmdCopyImageToBuffer(VkCommandBuffer commands, VkImage image, VkImageLayout, VkBuffer buffer,
                                 uint32_t count, const VkBufferImageCopy* regions) {
  copy_rows(commands, Direction::ToBuffer, buffer, image, regions, count);
}

void entry::CmdCopyImageToBuffer2(VkCommandBuffer commands, const VkCopyImageToBufferInfo2* info) {
  copy_rows(commands, Direction::ToBuffer, info->dstBuffer, info->srcImage, info->pRegions, info->regionCount);
}

void entry::CmdCopyMemoryKHR(VkCommandBuffer commands, const VkCopyDeviceMemoryInfoKHR* info) {
  for (const VkDeviceMemoryCopyKHR& region : std::span(info->pRegions, info->regionCount)) {
    copy_range(commands, address_range(commands, region.srcRange), address_range(commands, region.dstRange));
  }
}

void entry::CmdCopyMemoryToImageKHR(VkCommandBuffer commands, const VkCopyDeviceMemoryImageInfoKHR* info) {
  copy_rows(commands, Direction::ToImage, *info);
}

void entry::CmdCopyImageToMemoryKHR(VkCommandBuffer commands, const VkCopyDeviceMemoryImageInfoKHR* info) {
  copy_rows(commands, Direction::ToBuffer, *info);
}

void entry::CmdCopyImage(VkCommandBuffer commands, VkImage source, VkImageLayout, VkImage target, VkImageLayout,
                         uint32_t count, const VkImageCopy* regions) {
  copy_image(commands, source, target, regions, count);
}

void entry::CmdCopyImage2(VkCommandBuffer commands, const VkCopyImageInfo2* info) {
  copy_image(commands, info->srcImage, info->dstImage, info->pRegions, info->regionCount);
}

void entry::CmdResolveImage(VkCommandBuffer commands, VkImage source, VkImageLayout, VkImage target, VkImageLayout,
                            uint32_t count, const VkImageResolve* regions) {
  resolve_image(commands, source, target, regions, count);
}

void entry::CmdResolveImage2(VkCommandBuffer commands, const VkResolveImageInfo2* info) {
  resolve_image(commands, info->srcImage, info->dstImage, info->pRegions, info->regionCount,
                find_in_chain<VkResolveImageModeInfoKHR>(info->pNext));
}

void entry::CmdBlitImage(VkCommandBuffer commands, VkImage source, VkImageLayout, VkImage target, VkImageLayout,
                         uint32_t count, const VkImageBlit* regions, VkFilter filter) {
  blit_image(commands, source, target, regions, count, filter);
}

void entry::CmdBlitImage2(VkCommandBuffer commands, const VkBlitImageInfo2* info) {
  blit_image(commands, info->srcImage, info->dstImage, info->pRegions, info->regionCount, info->filter);
}

}  // namespace scoria::icd
