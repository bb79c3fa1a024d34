#include "icd/resource/image.h"

#include <algorithm>
#include <bit>
#include <span>
#include <string>

#include "core/compressed/codec.h"
#include "core/compressed/decoded_plane.h"
#include "core/format/format.h"
#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/device/device.h"
#include "icd/resource/binding.h"
#include "icd/resource/drm_modifier.h"
#include "icd/resource/external_memory.h"
#include "icd/resource/format_support.h"
#include "icd/resource/memory.h"
#include "icd/resource/replay_options.h"
#include "icd/resource/sparse_image.h"
#include "icd/resource/sparse_range.h"
#include "icd/resource/view_cache.h"
#include "shader_jit/abi/descriptor.h"
#include "shader_jit/texel/ycbcr_descriptor.h"

namespace scoria::icd {
namespace {

// Shaders read neighbouring texels fastest from rows; the rasterizer works in blocks.
bool suits_blocks(const VkImageCreateInfo& info) {
  return info.samples != VK_SAMPLE_COUNT_1_BIT ||
         (info.usage & (VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT)) == 0;
}

// The ranges keep the layout's arithmetic from overflowing; finer rules are for the validation layer.
ImageShape checked_shape(const VkImageCreateInfo& info) {
  const FormatInfo& format = format_info(info.format);
  if (format.kind == FormatKind::Unknown || (format.kind == FormatKind::Ycbcr && !jit::ycbcr_planes(info.format))) {
    throw Error(VK_ERROR_FORMAT_NOT_SUPPORTED, std::string("no image can have the format ") + format.name);
  }
  const auto require = [](const char* name, uint32_t value, uint32_t limit) {
    if (value >= 1 && value <= limit) return;
    throw Error(VK_ERROR_VALIDATION_FAILED_EXT, std::string("an image's ") + name + " is " + std::to_string(value) +
                                                    ", not from 1 to " + std::to_string(limit));
  };
  require("width", info.extent.width, kMaxImageDimension);
  require("height", info.extent.height, kMaxImageDimension);
  require("depth", info.extent.depth, kMaxImageDimension3D);
  require("mipLevels", info.mipLevels, kMaxMipLevels);
  require("arrayLayers", info.arrayLayers, kMaxImageLayers);
  require("samples", info.samples, VK_SAMPLE_COUNT_8_BIT);
  const bool optimal = info.tiling == VK_IMAGE_TILING_OPTIMAL && !jit::is_interleaved(info.format);
  ImageShape shape = {info.format,
                      info.extent,
                      info.mipLevels,
                      info.arrayLayers,
                      static_cast<uint32_t>(info.samples),
                      optimal && suits_blocks(info),
                      (info.flags & VK_IMAGE_CREATE_DISJOINT_BIT) != 0,
                      optimal,
                      (info.flags & VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV) != 0};
  apply_modifier(info, shape);
  if (!(info.flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT)) return shape;
  if (!can_be_partly_resident(info.format, info.imageType, info.tiling) || !std::has_single_bit(shape.samples)) {
    throw Error(VK_ERROR_FORMAT_NOT_SUPPORTED, std::string("such an image of ") + format.name + " cannot be sparse");
  }
  shape.tiled = false;
  shape.blocks = block_shape_of(shape.samples, info.imageType == VK_IMAGE_TYPE_3D);
  return shape;
}

bool is_sparse(const VkImageCreateInfo& info) {
  return (info.flags & (VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT)) != 0;
}

// The host's writes to a linear image cannot be seen, so one that is compressed is only for copies.
bool is_decoded(const VkImageCreateInfo& info) {
  return info.tiling == VK_IMAGE_TILING_OPTIMAL && compressed::codec_of(info.format).decode;
}

bool is_external(const VkImageCreateInfo& info) {
  const auto* external = find_in_chain<VkExternalMemoryImageCreateInfo>(info.pNext);
  return external && external->handleTypes != 0;
}

// Also for an image that is too large to create.
uint64_t required_size(const VkImageCreateInfo& info, VkImageAspectFlags plane) {
  const ImageLayout layout(checked_shape(info));
  return layout.binding_size(format_aspect(layout, plane)) + external_image_padding(info);
}

void describe_subresource(const ImageLayout& layout, const VkImageSubresource& subresource,
                          VkSubresourceLayout2& description) {
  const uint32_t level = std::min(subresource.mipLevel, layout.shape().levels - 1);
  const VkImageAspectFlags aspect = format_aspect(layout, subresource.aspectMask);
  const Surface surface = layout.surface(nullptr, aspect, level);
  const uint64_t size = bytes_of_slices(slice_range(surface, 0, layout.level_extent(level).depth));
  description.subresourceLayout = {
      .offset = layout.offset(aspect, level) + subresource.arrayLayer * surface.slice_pitch,
      .size = size,
      .rowPitch = surface.row_pitch,
      .arrayPitch = surface.slice_pitch,
      .depthPitch = surface.slice_pitch};
  if (auto* host_copy = find_in_chain<VkSubresourceHostMemcpySize>(description.pNext)) host_copy->size = size;
}

}  // namespace

Image::Image(const VkImageCreateInfo& info)
    : layout_(checked_shape(info)),
      trailing_bytes_(external_image_padding(info)),
      type_(info.imageType),
      is_decoded_(is_decoded(info)),
      is_mutable_((info.flags & VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT) != 0),
      is_external_(is_external(info)),
      views_write_blocks_(is_decoded_ && !is_sparse(info) &&
                          (info.usage & (VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT))),
      may_be_input_((info.usage & VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT) != 0) {
  if (layout_.size() > jit::kMaxImageBytes) {
    throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, "the image is larger than maxResourceSize");
  }
  if (!is_sparse(info)) return;
  if (layout_.shape().disjoint) throw Error(VK_ERROR_FORMAT_NOT_SUPPORTED, "a sparse image cannot be disjoint");
  const bool replayable = (info.flags & VK_IMAGE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT) != 0;
  sparse_ = std::make_unique<SparseRange>(size(), replay_options(replayable, info.pNext), false);
  bind(sparse_->bytes().data());
}

Image::~Image() = default;

ImageLayout layout_of(const VkImageCreateInfo& info) { return ImageLayout(checked_shape(info)); }

const ImageView& Image::view_like(const VkImageViewCreateInfo& info) {
  static std::mutex mutex;
  std::unique_lock lock(mutex);
  if (!views_) views_ = std::make_unique<ViewCache>();
  lock.unlock();
  return views_->obtain(info);
}

Surface Image::surface(VkImageAspectFlags aspect, uint32_t level) const {
  std::byte* memory = data_[binding_of(aspect)];
  if (!memory || level >= layout_.shape().levels || !(layout_.aspects() & aspect)) return {};
  return layout_.surface(memory, aspect, level);
}

void Image::bind(std::byte* data, VkImageAspectFlags plane) {
  if (is_decoded_) {
    const auto own = compressed::DecodedPlane::of(layout_, data, format(), is_external_);
    planes_ = {own, is_mutable_
                        ? compressed::DecodedPlane::of(layout_, data, compressed::sibling_of(format()), is_external_)
                        : own};
  }
  data_[binding_of(plane)] = data;
  tell_observers(&ObjectObserver::bound_image, *this);
}

std::shared_ptr<compressed::DecodedPlane> Image::decoded_plane(VkFormat format) const {
  const auto found = std::ranges::find_if(planes_, [&](const auto& plane) { return plane && plane->holds(format); });
  const bool same_blocks = format == this->format() || format == compressed::sibling_of(this->format());
  return found != planes_.end() && same_blocks ? *found : nullptr;
}

void Image::decode(uint32_t level, TexelPosition origin, VkExtent3D extent) const {
  if (planes_[0]) planes_[0]->refresh(level, origin, extent);
  if (planes_[1] != planes_[0]) planes_[1]->refresh(level, origin, extent);
}

VkResult entry::CreateImage(VkDevice device, const VkImageCreateInfo* info, const VkAllocationCallbacks* callbacks,
                            VkImage* image) {
  return create_child(device, callbacks, image, *info);
}

void entry::DestroyImage(VkDevice device, VkImage image, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, image);
}

void entry::GetImageMemoryRequirements(VkDevice, VkImage image, VkMemoryRequirements* requirements) {
  VkMemoryRequirements2 chained{};
  report_memory_requirements(from_handle(image)->size(), chained, from_handle(image)->sparse());
  *requirements = chained.memoryRequirements;
}

void entry::GetImageMemoryRequirements2(VkDevice, const VkImageMemoryRequirementsInfo2* info,
                                        VkMemoryRequirements2* requirements) {
  const auto* plane = find_in_chain<VkImagePlaneMemoryRequirementsInfo>(info->pNext);
  const Image& image = *from_handle(info->image);
  report_memory_requirements(image.size(plane ? format_aspect(image.layout(), plane->planeAspect) : 0), *requirements,
                             image.sparse());
}

void entry::GetDeviceImageMemoryRequirements(VkDevice, const VkDeviceImageMemoryRequirements* info,
                                             VkMemoryRequirements2* requirements) {
  report_memory_requirements(required_size(*info->pCreateInfo, info->planeAspect), *requirements,
                             is_sparse(*info->pCreateInfo));
}

VkResult entry::BindImageMemory(VkDevice device, VkImage image, VkDeviceMemory memory, VkDeviceSize offset) {
  const VkBindImageMemoryInfo info = {VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, nullptr, image, memory, offset};
  return BindImageMemory2(device, 1, &info);
}

VkResult entry::BindImageMemory2(VkDevice, uint32_t count, const VkBindImageMemoryInfo* infos) {
  return bind_each(std::span(infos, count), [](const VkBindImageMemoryInfo& info) {
    Image& image = *from_handle(info.image);
    if (image.sparse()) throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "a sparse image is bound only on a queue");
    const auto* shared = find_in_chain<VkBindImageMemorySwapchainInfoKHR>(info.pNext);
    if (shared && shared->swapchain) {
      image.bind(SwapchainMemory::of(shared->swapchain).memory(shared->imageIndex).place(0, image.size()));
    } else {
      const auto* plane = find_in_chain<VkBindImagePlaneMemoryInfo>(info.pNext);
      const VkImageAspectFlags aspect = plane ? format_aspect(image.layout(), plane->planeAspect) : 0;
      image.bind(from_handle(info.memory)->place(info.memoryOffset, image.size(aspect)), aspect);
    }
  });
}

void entry::GetImageSubresourceLayout(VkDevice, VkImage image, const VkImageSubresource* subresource,
                                      VkSubresourceLayout* layout) {
  VkSubresourceLayout2 chained{};
  describe_subresource(from_handle(image)->layout(), *subresource, chained);
  *layout = chained.subresourceLayout;
}

void entry::GetImageSubresourceLayout2(VkDevice, VkImage image, const VkImageSubresource2* subresource,
                                       VkSubresourceLayout2* layout) {
  describe_subresource(from_handle(image)->layout(), subresource->imageSubresource, *layout);
}

void entry::GetDeviceImageSubresourceLayout(VkDevice, const VkDeviceImageSubresourceInfo* info,
                                            VkSubresourceLayout2* layout) {
  describe_subresource(ImageLayout(checked_shape(*info->pCreateInfo)), info->pSubresource->imageSubresource, *layout);
}

}  // namespace scoria::icd
