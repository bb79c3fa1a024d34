#include "icd/resource/image_copy.h"

#include <algorithm>
#include <string>

#include "core/common/error.h"
#include "core/image/transfer.h"
#include "icd/base/observer.h"

namespace scoria::icd {
namespace {

uint32_t blocks(uint32_t texels, uint32_t block_size) { return texels / block_size + (texels % block_size ? 1 : 0); }

// One of the layer and z is always zero.
TexelPosition block_position(const ImagePart& part) {
  const FormatInfo& format = format_info(part.image.format());
  return {static_cast<uint32_t>(part.offset.x) / format.block_width,
          static_cast<uint32_t>(part.offset.y) / format.block_height,
          part.layers.baseArrayLayer + static_cast<uint32_t>(part.offset.z)};
}

// The depth of the result counts slices of either kind.
VkExtent3D block_extent(const ImagePart& part, VkExtent3D extent) {
  const FormatInfo& format = format_info(part.image.format());
  const uint32_t layers = part.image.layout().shape().layers;
  const uint32_t layer_count = std::min(part.layers.layerCount, layers - std::min(layers, part.layers.baseArrayLayer));
  return {blocks(extent.width, format.block_width), blocks(extent.height, format.block_height),
          part.image.type() == VK_IMAGE_TYPE_3D ? extent.depth : layer_count};
}

// Depth tests compare whole words, but applications may leave anything in the unused byte.
void clear_unused_depth_bits(const Surface& depth, TexelPosition origin, VkExtent3D extent) {
  const auto end = [](uint32_t start, uint32_t size, uint32_t limit) {
    return std::min<uint64_t>(uint64_t{start} + size, limit);
  };
  for (uint32_t slice = origin.slice; slice < end(origin.slice, extent.depth, depth.slices); ++slice) {
    for (uint32_t y = origin.y; y < end(origin.y, extent.height, depth.height); ++y) {
      for (uint32_t x = origin.x; x < end(origin.x, extent.width, depth.width); ++x) {
        for (uint32_t sample = 0; sample < depth.samples; ++sample) depth.texel(x, y, slice, sample)[3] = {};
      }
    }
  }
}

}  // namespace

void SurfaceCopy::run() const {
  tell_observers(&ObjectObserver::transferring, Transfer{"a copy", source, from.slice, target, to.slice, extent.depth});
  copy_region(source, from, target, to, extent);
  if (target.format == VK_FORMAT_X8_D24_UNORM_PACK32 && source.format != target.format) {
    clear_unused_depth_bits(target, to, extent);
  }
  decode();
}

SurfaceCopy plan_image_copy(const ImagePart& source, const ImagePart& target, VkExtent3D extent,
                            VkImageAspectFlags aspect) {
  const VkImageAspectFlags target_aspect = target.layers.aspectMask & aspect ? aspect : target.layers.aspectMask;
  return {source.image.surface(aspect, source.layers.mipLevel),
          block_position(source),
          target.image.surface(target_aspect, target.layers.mipLevel),
          block_position(target),
          block_extent(source, extent),
          &target.image,
          target.layers.mipLevel};
}

SurfaceCopy plan_upload(std::byte* memory, uint64_t memory_size, uint32_t row_length, uint32_t image_height,
                        const ImagePart& target, VkExtent3D extent) {
  const Surface image = target.image.surface(target.layers.aspectMask, target.layers.mipLevel);
  const VkExtent3D copied = block_extent(target, extent);
  if (!image.base || copied.width == 0 || copied.height == 0 || copied.depth == 0) return {};

  const VkExtent3D padded = block_extent(target, {row_length, image_height, 1});
  const uint64_t row_pitch = uint64_t{std::max(padded.width, copied.width)} * image.texel_bytes;
  const __uint128_t slice_pitch = __uint128_t{row_pitch} * std::max(padded.height, copied.height);
  const __uint128_t end = slice_pitch * (copied.depth - 1) + __uint128_t{row_pitch} * (copied.height - 1) +
                          __uint128_t{copied.width} * image.texel_bytes;
  if (row_pitch > UINT32_MAX || end > memory_size) {
    throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "a copy region needs more than the " + std::to_string(memory_size) +
                                                    " bytes that its buffer has from bufferOffset on");
  }
  const Surface rows = {.base = memory,
                        .width = copied.width,
                        .height = copied.height,
                        .slices = copied.depth,
                        .texel_bytes = image.texel_bytes,
                        .row_pitch = static_cast<uint32_t>(row_pitch),
                        .slice_pitch = static_cast<uint64_t>(slice_pitch)};
  return {rows, {}, image, block_position(target), copied, &target.image, target.layers.mipLevel};
}

}  // namespace scoria::icd
