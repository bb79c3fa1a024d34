#include "icd/resource/image_view.h"

#include <new>
#include <string>

#include "core/format/format.h"
#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/device/device.h"
#include "icd/resource/block_writes.h"
#include "icd/resource/image.h"
#include "icd/resource/replay_options.h"
#include "icd/resource/ycbcr_conversion.h"
#include "shader_jit/texel/compressed_view.h"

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
  if ((aspect & VK_IMAGE_ASPECT_COLOR_BIT) || (aspect & range.aspectMask & kPlaneAspects)) surface.format = info.format;
  return view_layers(info, surface);
}

// Relative to the view's first level.
float min_lod_of(const VkImageViewCreateInfo& info) {
  const auto* clamp = find_in_chain<VkImageViewMinLodCreateInfoEXT>(info.pNext);
  return clamp ? clamp->minLod - static_cast<float>(info.subresourceRange.baseMipLevel) : 0;
}

// A decoded plane may have an alpha channel that the view's format lacks, and that a border colour must not fill.
VkComponentMapping decoded_components(const VkImageViewCreateInfo& info) {
  const FormatInfo& format = format_info(info.format);
  VkComponentMapping mapping = info.components;
  if (format.channels[3].type != NumericType::None) return mapping;
  if (mapping.a == VK_COMPONENT_SWIZZLE_IDENTITY) mapping.a = VK_COMPONENT_SWIZZLE_A;
  for (VkComponentSwizzle* swizzle : {&mapping.r, &mapping.g, &mapping.b, &mapping.a}) {
    if (*swizzle == VK_COMPONENT_SWIZZLE_A) *swizzle = VK_COMPONENT_SWIZZLE_ONE;
  }
  return mapping;
}

// What the view's colour or depth is stored as. Of all planes of a planar image, the first stands for the rest.
VkImageAspectFlags stored_aspect(const VkImageViewCreateInfo& info) {
  const VkImageAspectFlags stored = from_handle(info.image)->layout().aspects();
  if (stored & kPlaneAspects) return plane_aspect(plane_of(info.subresourceRange.aspectMask));
  return stored & ~VK_IMAGE_ASPECT_STENCIL_BIT;
}

// The format of the image, or of the plane that the view names.
VkFormat stored_format(const VkImageViewCreateInfo& info) {
  const VkFormat format = from_handle(info.image)->format();
  const VkImageAspectFlags aspect = info.subresourceRange.aspectMask;
  const PlanarFormat* planar = planar_format(format);
  return planar && (aspect & kPlaneAspects) ? planar->planes[plane_of(aspect)] : format;
}

void check_view(const VkImageViewCreateInfo& info) {
  const Image& image = *from_handle(info.image);
  const FormatInfo& stored = format_info(stored_format(info));
  const FormatInfo& viewed = format_info(info.format);
  const bool has_planes = stored.kind == FormatKind::Ycbcr || viewed.kind == FormatKind::Ycbcr;
  if (has_planes ? stored.format != viewed.format : stored.is_color() && stored.texel_bytes != viewed.texel_bytes) {
    throw Error(VK_ERROR_VALIDATION_FAILED_EXT,
                std::string("an image of format ") + stored.name + " cannot be viewed as " + viewed.name);
  }
  if (image.layout().shape().blocks == BlockShape::Volume && info.viewType != VK_IMAGE_VIEW_TYPE_3D) {
    throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "a 2D view of a sparse 3D image needs image2DViewOf3DSparse");
  }
  const Surface first = view_level(info, stored_aspect(info) | (stored.aspects() & VK_IMAGE_ASPECT_STENCIL_BIT), 0);
  if (image.data() && (!first.base || first.slices == 0)) {
    throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "the view's first level or layer is not in its image");
  }
}

}  // namespace

struct ImageView::ReplayTables {
  jit::LevelTable levels;
  jit::LevelTable storage_levels;
  jit::YcbcrPlanes planes;
};

void ImageView::Unmap::operator()(ReplayTables* tables) const {
  unmap_pages({reinterpret_cast<std::byte*>(tables), sizeof *tables});
}

void ImageView::place_for_replay(const VkImageViewCreateInfo& info) {
  if (!(info.flags & VK_IMAGE_VIEW_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT)) return;
  const PageOptions options = replay_options(true, info.pNext);
  std::byte* const pages = map_pages((sizeof(ReplayTables) + page_bytes() - 1) / page_bytes() * page_bytes(), options);
  if (!pages && options.address != 0) {
    throw Error(VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS, "the captured address of the image view is in use");
  }
  if (!pages) throw std::bad_alloc();
  replayed_.reset(new (pages) ReplayTables);
}

jit::LevelTable& ImageView::levels() { return replayed_ ? replayed_->levels : levels_; }

ImageView::ImageView(const VkImageViewCreateInfo& info)
    : flags_(info.flags),
      type_(info.viewType),
      image_(info.image),
      range_(info.subresourceRange),
      format_(info.format),
      aspects_(info.subresourceRange.aspectMask & kPlaneAspects ? VkImageAspectFlags{VK_IMAGE_ASPECT_COLOR_BIT}
                                                                : info.subresourceRange.aspectMask),
      main_aspect_(format_info(from_handle(info.image)->format()).aspects() & ~VK_IMAGE_ASPECT_STENCIL_BIT),
      main_(view_level(info, stored_aspect(info), 0)),
      stencil_(view_level(info, VK_IMAGE_ASPECT_STENCIL_BIT, 0)) {
  check_view(info);
  place_for_replay(info);
  if (const PlanarFormat* planar = jit::ycbcr_planes(info.format)) {
    describe_planes(info, *planar);
  } else if (format_info(info.format).kind == FormatKind::Compressed) {
    describe_blocks(info);
  } else {
    describe_texels(info);
    describe_storage(info);
  }
  descriptor_.key.corner_sampled = descriptor_.base && from_handle(info.image)->layout().shape().corner_sampled;
  tell_observers(&ObjectObserver::created_view, *this);
}

ImageView::~ImageView() = default;

void ImageView::describe_texels(const VkImageViewCreateInfo& info) {
  std::array<Surface, kMaxMipLevels> surfaces;
  uint32_t count = 0;
  for (; count < std::min(range_.levelCount, kMaxMipLevels); ++count) {
    surfaces[count] = view_level(info, range_.aspectMask, count);
    if (!surfaces[count].base) break;
  }
  descriptor_ =
      jit::make_image_descriptor({surfaces.data(), count}, info.viewType, info.components, levels(), min_lod_of(info));
}

void ImageView::describe_blocks(const VkImageViewCreateInfo& info) {
  auto plane = from_handle(info.image)->decoded_plane(info.format);
  if (!plane) return;
  compressed_ =
      std::make_unique<jit::CompressedView>(std::move(plane), info, levels(), from_handle(info.image)->sparse());
  descriptor_ = compressed_->describe(decoded_components(info), min_lod_of(info));
}

void ImageView::describe_storage(const VkImageViewCreateInfo& info) {
  const Image& image = *from_handle(info.image);
  const bool volume = info.viewType == VK_IMAGE_VIEW_TYPE_3D;
  const auto* sliced = volume ? find_in_chain<VkImageViewSlicedCreateInfoEXT>(info.pNext) : nullptr;
  const bool writes_blocks = image.views_write_blocks();
  if (!sliced && !writes_blocks) return;

  // Both kinds of view have one level.
  const Surface texels = sliced ? slice_range(main_, sliced->sliceOffset, sliced->sliceCount) : main_;
  if (!replayed_) storage_levels_ = std::make_unique<jit::LevelTable>();
  jit::LevelTable& table = replayed_ ? replayed_->storage_levels : *storage_levels_;
  storage_ = std::make_unique<jit::ImageDescriptor>(
      jit::make_image_descriptor({&texels, 1}, info.viewType, info.components, table));
  if (!writes_blocks || !storage_->base) return;
  storage_->key.reports_writes = 1;
  blocks_ = std::make_unique<BlockView>(image, range_.baseMipLevel, volume ? 0 : range_.baseArrayLayer, main_.slices,
                                        table.written);
}

void ImageView::describe_planes(const VkImageViewCreateInfo& info, const PlanarFormat& format) {
  // A view that is not for sampling needs no conversion.
  const auto* link = find_in_chain<VkSamplerYcbcrConversionInfo>(info.pNext);
  if (!link || !link->conversion) return;
  std::array<Surface, kMaxPlanes> surfaces;
  for (uint32_t i = 0; i < format.plane_count; ++i) {
    surfaces[i] =
        jit::is_interleaved(info.format) ? jit::interleaved_plane(main_, i) : view_level(info, plane_aspect(i), 0);
  }
  if (!replayed_) planes_ = std::make_unique<jit::YcbcrPlanes>();
  descriptor_ = jit::make_ycbcr_descriptor(format, surfaces, from_handle(link->conversion)->info(),
                                           replayed_ ? replayed_->planes : *planes_);
}

VkResult entry::CreateImageView(VkDevice device, const VkImageViewCreateInfo* info,
                                const VkAllocationCallbacks* callbacks, VkImageView* view) {
  return create_child(device, callbacks, view, *info);
}

void entry::DestroyImageView(VkDevice device, VkImageView view, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, view);
}

}  // namespace scoria::icd
