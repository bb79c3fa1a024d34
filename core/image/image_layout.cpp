#include "core/image/image_layout.h"

#include <algorithm>

#include "core/format/format.h"

namespace scoria {
namespace {

constexpr uint64_t kLinearRowAlignment = 16;
constexpr uint64_t kCacheSetPeriod = 4096;
constexpr uint64_t kSampleStagger = uint64_t{5} * kImageAlignment;

uint64_t round_up(uint64_t value, uint64_t multiple) { return (value + multiple - 1) / multiple * multiple; }

// An odd number of cache lines spreads a column of texels over all of a cache's sets. The pitch never falls as the row
// grows, which maintenance4 asks of an image's size.
uint64_t row_pitch_of(uint64_t row_bytes, bool optimal) {
  constexpr uint64_t kLine = 64;
  if (!optimal || row_bytes <= 4 * kLine) return round_up(row_bytes, kLinearRowAlignment);
  return round_up(row_bytes, kLine) | kLine;
}

}  // namespace

ImageLayout::ImageLayout(const ImageShape& shape) : shape_(shape) {
  shape_.levels = std::min(shape.levels, kMaxMipLevels);
  shape_.disjoint = shape.disjoint && planar_format(shape.format);
  for_each_aspect(aspects(), [this](VkImageAspectFlags aspect) {
    const uint32_t plane = plane_index(aspect);
    const uint64_t binding_start = shape_.disjoint ? size_ : 0;
    for (uint32_t level = 0; level < shape_.levels; ++level) {
      const uint64_t bytes = bytes_of_slices(surface(nullptr, aspect, level));
      const bool is_given = shape_.given_pitches[plane] != 0;
      const uint64_t start = is_given ? binding_start + shape_.given_offsets[plane] : size_;
      offsets_[plane][level] = start - binding_start;
      size_ = std::max(size_, start + (is_given ? bytes : round_up(bytes, kImageAlignment)));
    }
    binding_sizes_[plane] = size_ - binding_start;
  });
}

uint64_t ImageLayout::binding_size(VkImageAspectFlags aspect) const {
  return shape_.disjoint ? binding_sizes_[plane_of(aspect)] : size_;
}

VkImageAspectFlags ImageLayout::aspects() const {
  const PlanarFormat* planar = planar_format(shape_.format);
  return planar ? planar->aspects() : format_info(shape_.format).aspects();
}

VkExtent3D ImageLayout::level_extent(uint32_t level) const {
  const auto halve = [&](uint32_t size) {
    return shape_.corner_sampled && size > 1 ? std::max(((size - 1) >> level) + 1, 2u) : std::max(size >> level, 1u);
  };
  return {halve(shape_.extent.width), halve(shape_.extent.height), halve(shape_.extent.depth)};
}

uint32_t ImageLayout::plane_index(VkImageAspectFlags aspect) const {
  return aspect == VK_IMAGE_ASPECT_STENCIL_BIT && format_info(shape_.format).has_depth() ? 1 : plane_of(aspect);
}

Surface ImageLayout::surface(std::byte* memory, VkImageAspectFlags aspect, uint32_t level) const {
  const PlanarFormat* planar = planar_format(shape_.format);
  const FormatInfo& format =
      format_info(planar ? planar->planes[plane_of(aspect)] : format_info(shape_.format).plane_format(aspect));
  const VkExtent3D extent = planar ? planar->plane_extent(plane_of(aspect), level_extent(level)) : level_extent(level);
  Surface result;
  result.base = memory ? memory + offset(aspect, level) : nullptr;
  result.format = format.format;
  result.width = (extent.width + format.block_width - 1) / format.block_width;
  result.height = (extent.height + format.block_height - 1) / format.block_height;
  result.slices = extent.depth * shape_.layers;
  result.samples = shape_.samples;
  result.texel_bytes = format.texel_bytes;
  result.tiled = shape_.tiled;
  result.optimal = shape_.optimal;
  result.blocks = shape_.blocks;
  if (result.is_sparse()) {
    const auto [wide, tall, deep] = block_extent(shape_.blocks, format.texel_bytes);
    result.row_pitch = (result.width + wide - 1) / wide * (kSparseBlockBytes / tall);
    result.sample_pitch = kSparseBlockBytes / shape_.samples;
    result.slice_pitch = result.row_pitch * round_up(result.height, tall) / deep;
    return result;
  }
  if (shape_.tiled) {
    result.row_pitch = static_cast<uint32_t>(round_up(result.width, 4) * 4 * format.texel_bytes);
    result.sample_pitch = uint64_t{result.row_pitch} * ((result.height + 3) / 4);
  } else {
    result.row_pitch = static_cast<uint32_t>(row_pitch_of(uint64_t{result.width} * format.texel_bytes, shape_.optimal));
    if (const uint32_t given = shape_.given_pitches[plane_index(aspect)]; given != 0) result.row_pitch = given;
    result.sample_pitch = uint64_t{result.row_pitch} * result.height;
  }
  // The samples of a block are used together, and would otherwise compete for one set of the first-level cache.
  // All pitches just past a period move to the same place, so that a larger image never needs less.
  if (const uint64_t past = result.sample_pitch % kCacheSetPeriod; shape_.samples > 1 && result.sample_pitch != past) {
    result.sample_pitch += std::max(past, kSampleStagger) - past;
  }
  result.slice_pitch = result.sample_pitch * shape_.samples;
  return result;
}

uint64_t bytes_of_slices(const Surface& surface) {
  const uint32_t depth = surface.is_sparse() ? block_extent(surface.blocks, surface.texel_bytes)[2] : 1;
  return surface.slice_pitch * round_up(surface.slices, depth);
}

Surface slice_range(const Surface& surface, uint32_t first, uint32_t count) {
  Surface result = surface;
  first = std::min(first, surface.slices);
  result.slices = std::min(count, surface.slices - first);
  if (surface.blocks == BlockShape::Volume) {
    first += surface.first_slice;
    result.first_slice = static_cast<uint8_t>(first % block_extent(surface.blocks, surface.texel_bytes)[2]);
    first -= result.first_slice;
  }
  if (result.base) result.base += first * surface.slice_pitch;
  return result;
}

}  // namespace scoria
