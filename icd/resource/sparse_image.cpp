#include "icd/resource/sparse_image.h"

#include <bit>
#include <vector>

#include "core/common/error.h"
#include "core/format/format.h"
#include "icd/base/chain.h"
#include "icd/base/entry.h"
#include "icd/base/enumeration.h"
#include "icd/resource/image.h"
#include "icd/resource/sparse_range.h"

namespace scoria::icd {
namespace {

// In texels, also for a compressed format.
VkExtent3D granularity_of(VkFormat format, VkImageAspectFlags aspect, BlockShape shape) {
  const FormatInfo& plane = format_info(format_info(format).plane_format(aspect));
  const auto [width, height, depth] = block_extent(shape, plane.texel_bytes);
  return {width * plane.block_width, height * plane.block_height, depth};
}

// The levels of the tail lie one after another, each with all its layers.
VkSparseImageFormatProperties properties_of(VkFormat format, VkImageAspectFlags aspect, BlockShape shape) {
  return {aspect, granularity_of(format, aspect, shape), VK_SPARSE_IMAGE_FORMAT_SINGLE_MIPTAIL_BIT};
}

std::vector<VkSparseImageFormatProperties> format_properties(VkPhysicalDevice device,
                                                             const VkPhysicalDeviceSparseImageFormatInfo2& info) {
  VkImageFormatProperties limits{};
  entry::GetPhysicalDeviceImageFormatProperties(
      device, info.format, info.type, info.tiling, info.usage,
      VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT, &limits);
  std::vector<VkSparseImageFormatProperties> all;
  if (!(limits.sampleCounts & info.samples)) return all;
  for_each_aspect(format_info(info.format).aspects(), [&](VkImageAspectFlags aspect) {
    all.push_back(properties_of(info.format, aspect, block_shape_of(info.samples, info.type == VK_IMAGE_TYPE_3D)));
  });
  return all;
}

std::vector<VkSparseImageMemoryRequirements> requirements_of(const ImageLayout& layout) {
  const ImageShape& shape = layout.shape();
  std::vector<VkSparseImageMemoryRequirements> all;
  if (shape.blocks == BlockShape::None) return all;
  for_each_aspect(layout.aspects(), [&](VkImageAspectFlags aspect) {
    VkSparseImageMemoryRequirements out = {properties_of(shape.format, aspect, shape.blocks)};
    const auto holds_a_block = [&, block = out.formatProperties.imageGranularity](VkExtent3D level) {
      return level.width >= block.width && level.height >= block.height && level.depth >= block.depth;
    };
    uint32_t& first = out.imageMipTailFirstLod;
    while (first < shape.levels && holds_a_block(layout.level_extent(first))) ++first;
    const bool stencil_follows =
        aspect == VK_IMAGE_ASPECT_DEPTH_BIT && (layout.aspects() & VK_IMAGE_ASPECT_STENCIL_BIT);
    if (first < shape.levels) {
      out.imageMipTailOffset = layout.offset(aspect, first);
      out.imageMipTailSize =
          (stencil_follows ? layout.offset(VK_IMAGE_ASPECT_STENCIL_BIT, 0) : layout.size()) - out.imageMipTailOffset;
    }
    all.push_back(out);
  });
  return all;
}

void report(const ImageLayout& layout, uint32_t* count, VkSparseImageMemoryRequirements2* requirements) {
  enumerate(requirements_of(layout), count, requirements,
            [](const auto& item, auto& out) { out.memoryRequirements = item; });
}

}  // namespace

bool can_be_partly_resident(VkFormat format, VkImageType type, VkImageTiling tiling) {
  const FormatInfo& info = format_info(format);
  // These exist as the planes of YCbCr formats.
  const bool is_padded =
      format >= VK_FORMAT_R10X6_UNORM_PACK16 && format <= VK_FORMAT_R12X4G12X4B12X4A12X4_UNORM_4PACK16;
  return tiling == VK_IMAGE_TILING_OPTIMAL && type != VK_IMAGE_TYPE_1D && info.kind != FormatKind::Ycbcr &&
         !is_padded && (!info.is_color() || (std::has_single_bit(info.texel_bytes) && info.texel_bytes <= 16));
}

void for_each_block_row(const Image& image, const VkSparseImageMemoryBind& bind,
                        FunctionRef<void(uint64_t, uint64_t)> visit) {
  for_each_aspect(bind.subresource.aspectMask, [&](VkImageAspectFlags aspect) {
    const Surface level = image.surface(aspect, bind.subresource.mipLevel);
    if (!level.is_sparse())
      throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "a sparse bind names no level of a sparse image");
    const VkExtent3D block = granularity_of(image.format(), aspect, level.blocks);
    const std::array texels = block_extent(level.blocks, level.texel_bytes);
    // In blocks.
    const auto range = [](uint32_t start, uint32_t size, uint32_t step, uint32_t limit) {
      const uint64_t end = (uint64_t{start} + size + step - 1) / step;
      if (start % step != 0 || end > limit) {
        throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "a sparse bind is not of whole blocks of its image");
      }
      return std::pair(start / step, static_cast<uint32_t>(end));
    };
    const auto blocks_in = [](uint32_t size, uint32_t step) { return (size + step - 1) / step; };
    const auto [left, right] = range(bind.offset.x, bind.extent.width, block.width, blocks_in(level.width, texels[0]));
    const auto [top, bottom] =
        range(bind.offset.y, bind.extent.height, block.height, blocks_in(level.height, texels[1]));
    const auto [front, back] = range(bind.offset.z + bind.subresource.arrayLayer, bind.extent.depth, block.depth,
                                     blocks_in(level.slices, texels[2]));
    for (uint32_t z = front; z < back; ++z) {
      for (uint32_t y = top; y < bottom; ++y) {
        const std::byte* start = level.block_at(left * texels[0], y * texels[1], z * texels[2]).base;
        visit(static_cast<uint64_t>(start - image.data()), uint64_t{right - left} * kSparseBlockBytes);
      }
    }
  });
}

void entry::GetPhysicalDeviceSparseImageFormatProperties(VkPhysicalDevice device, VkFormat format, VkImageType type,
                                                         VkSampleCountFlagBits samples, VkImageUsageFlags usage,
                                                         VkImageTiling tiling, uint32_t* count,
                                                         VkSparseImageFormatProperties* properties) {
  const VkPhysicalDeviceSparseImageFormatInfo2 info = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SPARSE_IMAGE_FORMAT_INFO_2, nullptr, format, type, samples, usage, tiling};
  enumerate(format_properties(device, info), count, properties);
}

void entry::GetPhysicalDeviceSparseImageFormatProperties2(VkPhysicalDevice device,
                                                          const VkPhysicalDeviceSparseImageFormatInfo2* info,
                                                          uint32_t* count, VkSparseImageFormatProperties2* properties) {
  enumerate(format_properties(device, *info), count, properties,
            [](const auto& item, auto& out) { out.properties = item; });
}

void entry::GetImageSparseMemoryRequirements(VkDevice, VkImage image, uint32_t* count,
                                             VkSparseImageMemoryRequirements* requirements) {
  enumerate(requirements_of(from_handle(image)->layout()), count, requirements);
}

void entry::GetImageSparseMemoryRequirements2(VkDevice, const VkImageSparseMemoryRequirementsInfo2* info,
                                              uint32_t* count, VkSparseImageMemoryRequirements2* requirements) {
  report(from_handle(info->image)->layout(), count, requirements);
}

void entry::GetDeviceImageSparseMemoryRequirements(VkDevice, const VkDeviceImageMemoryRequirements* info,
                                                   uint32_t* count, VkSparseImageMemoryRequirements2* requirements) {
  report(layout_of(*info->pCreateInfo), count, requirements);
}

}  // namespace scoria::icd
