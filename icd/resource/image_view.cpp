#include "icd/resource/image_view.h"

#include <string>

#include "core/format.h"
#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "icd/resource/image.h"

namespace scoria::icd {
namespace {

// In a 2D view of a 3D image, layers are depth slices.
Surface view_layers(const VkImageViewCreateInfo& info, const Surface& level) {
  if (!level.base || info.viewType == VK_IMAGE_VIEW_TYPE_3D) return level;
  return slice_range(level, info.subresourceRange.baseArrayLayer, info.subresourceRange.layerCount);
}

// `level` counts from the view's first.
Surface view_level(const VkImageViewCreateInfo& info, VkImageAspectFlags aspect, uint32_t level) {
  const VkImageSubresourceRange& range = info.subresourceRange;
  Surface surface = from_handle(info.image)->surface(aspect, range.baseMipLevel + level);
  if (!surface.base) return surface;
  if (aspect & VK_IMAGE_ASPECT_COLOR_BIT) surface.format = info.format;
  return view_layers(info, surface);
}

// What shaders read.
Surface descriptor_level(const VkImageViewCreateInfo& info, uint32_t level) {
  const VkImageSubresourceRange& range = info.subresourceRange;
  if (format_info(info.format).kind != FormatKind::Compressed) return view_level(info, range.aspectMask, level);
  return view_layers(
      info, from_handle(info.image)->readable_surface(info.format, range.aspectMask, range.baseMipLevel + level));
}

// A decoded plane may have an alpha channel that the view's format lacks, and that a border colour must not fill.
VkComponentMapping descriptor_components(const VkImageViewCreateInfo& info) {
  const FormatInfo& format = format_info(info.format);
  VkComponentMapping mapping = info.components;
  if (format.kind != FormatKind::Compressed || format.channels[3].type != NumericType::None) return mapping;
  if (mapping.a == VK_COMPONENT_SWIZZLE_IDENTITY) mapping.a = VK_COMPONENT_SWIZZLE_A;
  for (VkComponentSwizzle* swizzle : {&mapping.r, &mapping.g, &mapping.b, &mapping.a}) {
    if (*swizzle == VK_COMPONENT_SWIZZLE_A) *swizzle = VK_COMPONENT_SWIZZLE_ONE;
  }
  return mapping;
}

void check_view(const VkImageViewCreateInfo& info) {
  const Image& image = *from_handle(info.image);
  const FormatInfo& stored = format_info(image.format());
  const FormatInfo& viewed = format_info(info.format);
  if (stored.is_color() && stored.texel_bytes != viewed.texel_bytes) {
    throw Error(VK_ERROR_VALIDATION_FAILED_EXT,
                std::string("an image of format ") + stored.name + " cannot be viewed as " + viewed.name);
  }
  const Surface first = view_level(info, stored.aspects(), 0);
  if (image.data() && (!first.base || first.slices == 0)) {
    throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "the view's first level or layer is not in its image");
  }
}

}  // namespace

ImageView::ImageView(const VkImageViewCreateInfo& info)
    : image_(info.image),
      range_(info.subresourceRange),
      format_(info.format),
      aspects_(info.subresourceRange.aspectMask),
      main_aspect_(format_info(from_handle(info.image)->format()).aspects() & ~VK_IMAGE_ASPECT_STENCIL_BIT),
      main_(view_level(info, main_aspect_, 0)),
      stencil_(view_level(info, VK_IMAGE_ASPECT_STENCIL_BIT, 0)) {
  check_view(info);
  std::array<Surface, kMaxMipLevels> levels;
  uint32_t count = 0;
  for (; count < std::min(info.subresourceRange.levelCount, kMaxMipLevels); ++count) {
    levels[count] = descriptor_level(info, count);
    if (!levels[count].base) break;
  }
  const auto* clamp = find_in_chain<VkImageViewMinLodCreateInfoEXT>(info.pNext);
  const float min_lod = clamp ? clamp->minLod - static_cast<float>(info.subresourceRange.baseMipLevel) : 0;
  descriptor_ =
      jit::make_image_descriptor({levels.data(), count}, info.viewType, descriptor_components(info), levels_, min_lod);
}

VkResult entry::CreateImageView(VkDevice device, const VkImageViewCreateInfo* info,
                                const VkAllocationCallbacks* callbacks, VkImageView* view) {
  return create_child(device, callbacks, view, *info);
}

void entry::DestroyImageView(VkDevice device, VkImageView view, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, view);
}

}  // namespace scoria::icd
