// Image copies that run on the calling thread, without a command buffer.
#include <span>

#include "core/image/transfer.h"
#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/resource/image_copy.h"

namespace scoria::icd {
namespace {

template <typename Region>
SurfaceCopy plan_host_upload(VkImage image, const Region& region) {
  auto* memory = static_cast<std::byte*>(const_cast<void*>(static_cast<const void*>(region.pHostPointer)));
  return plan_upload(memory, UINT64_MAX, region.memoryRowLength, region.memoryImageHeight,
                     {*from_handle(image), region.imageSubresource, region.imageOffset}, region.imageExtent);
}

// With VK_HOST_IMAGE_COPY_MEMCPY, a region is whole subresources, and the host keeps them as the image does.
std::span<std::byte> stored_bytes(const SurfaceCopy& upload) {
  const Surface slices = slice_range(upload.target, upload.to.slice, upload.extent.depth);
  return {slices.base, bytes_of_slices(slices)};
}

}  // namespace

VkResult entry::CopyMemoryToImage(VkDevice, const VkCopyMemoryToImageInfo* info) {
  for (const VkMemoryToImageCopy& region : std::span(info->pRegions, info->regionCount)) {
    const SurfaceCopy upload = plan_host_upload(info->dstImage, region);
    if (info->flags & VK_HOST_IMAGE_COPY_MEMCPY) {
      const std::span<std::byte> stored = stored_bytes(upload);
      copy_memory(stored.data(), upload.source.base, stored.size());
      tell_observers(&ObjectObserver::transferring,
                     Transfer{"a copy", {}, 0, upload.target, upload.to.slice, upload.extent.depth});
      upload.decode();
    } else {
      upload.run();
    }
  }
  return VK_SUCCESS;
}

VkResult entry::CopyImageToMemory(VkDevice, const VkCopyImageToMemoryInfo* info) {
  for (const VkImageToMemoryCopy& region : std::span(info->pRegions, info->regionCount)) {
    const SurfaceCopy upload = plan_host_upload(info->srcImage, region);
    if (info->flags & VK_HOST_IMAGE_COPY_MEMCPY) {
      const std::span<std::byte> stored = stored_bytes(upload);
      copy_memory(upload.source.base, stored.data(), stored.size());
    } else {
      upload.reversed().run();
    }
  }
  return VK_SUCCESS;
}

VkResult entry::CopyImageToImage(VkDevice, const VkCopyImageToImageInfo* info) {
  for (const VkImageCopy2& region : std::span(info->pRegions, info->regionCount)) {
    const ImagePart source = {*from_handle(info->srcImage), region.srcSubresource, region.srcOffset};
    const ImagePart target = {*from_handle(info->dstImage), region.dstSubresource, region.dstOffset};
    for_each_aspect(region.srcSubresource.aspectMask,
                    [&](VkImageAspectFlags aspect) { plan_image_copy(source, target, region.extent, aspect).run(); });
  }
  return VK_SUCCESS;
}

// Every layout stores texels in the same way.
VkResult entry::TransitionImageLayout(VkDevice, uint32_t count, const VkHostImageLayoutTransitionInfo* infos) {
  for (const auto& info : std::span(infos, count)) {
    decode_zeroed_blocks(*from_handle(info.image), info.oldLayout);
    if (info.oldLayout == VK_IMAGE_LAYOUT_UNDEFINED) {
      tell_observers(&ObjectObserver::discarded, *from_handle(info.image), info.subresourceRange);
    }
  }
  return VK_SUCCESS;
}

}  // namespace scoria::icd
