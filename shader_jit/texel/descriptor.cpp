#include "shader_jit/abi/descriptor.h"

#include <algorithm>
#include <array>
#include <bit>
#include <limits>

#include "core/format/format.h"
#include "core/image/holes.h"
#include "shader_jit/texel/wide_texels.h"

namespace scoria::jit {
namespace {

Swizzle to_swizzle(VkComponentSwizzle swizzle, uint32_t component) {
  if (swizzle == VK_COMPONENT_SWIZZLE_ZERO) return Swizzle::Zero;
  if (swizzle == VK_COMPONENT_SWIZZLE_ONE) return Swizzle::One;
  const bool names_channel = swizzle >= VK_COMPONENT_SWIZZLE_R && swizzle <= VK_COMPONENT_SWIZZLE_A;
  return static_cast<Swizzle>(names_channel ? swizzle - VK_COMPONENT_SWIZZLE_R : component);
}

uint32_t pack_swizzles(const VkComponentMapping& components) {
  const std::array<VkComponentSwizzle, 4> swizzles = {components.r, components.g, components.b, components.a};
  uint32_t packed = 0;
  for (uint32_t i = 0; i < 4; ++i) packed |= static_cast<uint32_t>(to_swizzle(swizzles[i], i)) << (3 * i);
  return packed;
}

std::array<uint32_t, 4> border_bits(VkBorderColor color, const VkClearColorValue& custom) {
  constexpr uint32_t kOne = std::bit_cast<uint32_t>(1.0f);
  switch (color) {
    case VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK:
      return {0, 0, 0, kOne};
    case VK_BORDER_COLOR_INT_OPAQUE_BLACK:
      return {0, 0, 0, 1};
    case VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE:
      return {kOne, kOne, kOne, kOne};
    case VK_BORDER_COLOR_INT_OPAQUE_WHITE:
      return {1, 1, 1, 1};
    case VK_BORDER_COLOR_FLOAT_CUSTOM_EXT:
    case VK_BORDER_COLOR_INT_CUSTOM_EXT:
      return std::bit_cast<std::array<uint32_t, 4>>(custom);
    default:
      return {};
  }
}

uint32_t pack_address_modes(const VkSamplerCreateInfo& info) {
  const std::array<VkSamplerAddressMode, 3> modes = {info.addressModeU, info.addressModeV, info.addressModeW};
  uint32_t packed = 0;
  for (uint32_t i = 0; i < 3; ++i) {
    packed |= std::min<uint32_t>(modes[i], VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE) << (3 * i);
  }
  return packed;
}

// NaN gives -limit.
int32_t to_fixed_lod(float lod, float limit) {
  return static_cast<int32_t>((lod > -limit ? std::min(lod, limit) : -limit) * (1 << kLodFractionBits));
}

// One plane of at most four channels, none wider than a word.
bool has_codec(const FormatInfo& info) {
  const bool plain =
      info.kind == FormatKind::Plain || info.kind == FormatKind::PackedFloat || info.kind == FormatKind::SharedExponent;
  return plain && std::ranges::all_of(info.channels, [](const Channel& channel) { return channel.bits <= 32; });
}

bool can_access(const FormatInfo& info) { return has_codec(info) || has_wide_texels(info.format); }

bool is_scaled(const FormatInfo& info) {
  return info.type == NumericType::Uscaled || info.type == NumericType::Sscaled;
}

bool can_write(const FormatInfo& info) {
  return has_codec(info) && info.is_color() && info.kind != FormatKind::SharedExponent && !is_scaled(info) &&
         std::has_single_bit(info.texel_bytes);
}

// Returns whether the view is small enough to test, at each sample, for being all of one colour.
bool mark_texel_bytes(std::span<const Surface> levels, uint64_t end, LevelTable& table) {
  const Surface& first = levels[0];
  if (end > 8 * sizeof table.texel_bytes || first.tiled || first.is_sparse() || first.texel_bytes > 4 ||
      first.texel_bytes == 3)
    return false;
  for (const Surface& level : levels) {
    for (uint32_t row = 0; row < level.height * level.slices; ++row) {
      const auto start = static_cast<size_t>(level.texel(0, row % level.height, row / level.height) - first.base);
      for (size_t byte = start; byte < start + size_t{level.width} * level.texel_bytes; ++byte) {
        table.texel_bytes[byte / 32] |= 1u << (byte % 32);
      }
    }
  }
  table.texel_byte_words = static_cast<uint32_t>(end + 31) / 32;
  return true;
}

}  // namespace

BufferDescriptor make_buffer_descriptor(std::byte* address, uint64_t size) {
  if (address == nullptr) return {};
  return {address, static_cast<uint32_t>(std::min<uint64_t>(size, std::numeric_limits<uint32_t>::max())), 0};
}

ImageDescriptor make_image_descriptor(std::span<const Surface> levels, VkImageViewType type,
                                      const VkComponentMapping& components, LevelTable& table, float min_lod,
                                      bool compressed) {
  table = {};
  if (levels.empty() || levels[0].base == nullptr || levels[0].slices == 0) return {};
  levels = levels.first(std::min<size_t>(levels.size(), LevelTable::kSize));
  const Surface& first = levels[0];
  if (!can_access(format_info(first.format))) return {};

  uint64_t end = 0;
  for (uint32_t i = 0; i < LevelTable::kSize; ++i) {
    const Surface& level = levels[std::min<size_t>(i, levels.size() - 1)];
    const auto offset = static_cast<uint64_t>(level.base - first.base);
    table.offset[i] = static_cast<uint32_t>(offset);
    table.row_pitch[i] = level.row_pitch;
    table.slice_pitch[i] = static_cast<uint32_t>(level.slice_pitch);
    std::ranges::copy(std::array{table.offset[i], level.row_pitch, level.width, level.height}, table.records[i]);
    const std::array<uint32_t, 3> size = {level.width, level.height, level.slices};
    for (uint32_t axis = 0; axis < 3; ++axis) {
      table.size[axis][i] = size[axis];
      table.sub_texels[axis][i] = static_cast<float>(size[axis] << kSubTexelBits);
    }
    const std::byte* last = level.texel(level.width - 1, level.height - 1, level.slices - 1, level.samples - 1);
    end = std::max(end, static_cast<uint64_t>(last - first.base) + level.texel_bytes);
  }
  if (end > kMaxImageBytes && !compressed) return {};

  ImageDescriptor image;
  image.key.format = first.format;
  image.key.swizzles = pack_swizzles(components) & 0xfff;
  image.key.tiled = first.tiled;
  image.key.one_level = levels.size() == 1;
  image.key.power_of_two = std::has_single_bit(first.width) && std::has_single_bit(first.height) &&
                           (type != VK_IMAGE_VIEW_TYPE_3D || std::has_single_bit(first.slices));
  image.key.large = end > (uint64_t{1} << 31) - 4096;
  image.key.has_min_lod = min_lod > 0;
  image.key.few_texels = mark_texel_bytes(levels, end, table);
  image.key.compressed = compressed;
  image.base = first.base;
  image.levels = &table;
  image.width = first.width;
  image.height = first.height;
  image.slices = first.slices;
  image.level_count = static_cast<uint8_t>(levels.size());
  image.row_pitch = first.row_pitch;
  image.slice_pitch = static_cast<uint32_t>(first.slice_pitch);
  image.sample_pitch = static_cast<uint32_t>(first.sample_pitch);
  if (first.blocks == BlockShape::Volume) image.sample_pitch = first.first_slice;
  image.key.blocks = static_cast<uint32_t>(first.blocks) & 7;
  image.holes = first.is_sparse() ? hole_map() : nullptr;
  image.key.has_holes = image.holes != nullptr;
  image.samples = static_cast<uint8_t>(first.samples);
  image.min_lod = std::min(std::max(0.0f, min_lod), kLodLimit);
  return image;
}

ImageDescriptor make_texel_buffer_descriptor(std::byte* address, uint64_t size, VkFormat format, bool sparse) {
  const FormatInfo& info = format_info(format);
  if (address == nullptr || !can_access(info)) return {};
  ImageDescriptor image;
  image.key.format = format;
  image.key.swizzles = pack_swizzles({}) & 0xfff;
  image.key.one_level = 1;
  image.base = address;
  image.width = static_cast<uint32_t>(std::min<uint64_t>(size / info.texel_bytes, kMaxTexelBufferElements));
  image.holes = sparse ? hole_map() : nullptr;
  image.key.has_holes = image.holes != nullptr;
  image.height = image.slices = 1;
  image.level_count = image.samples = 1;
  return image;
}

SamplerDescriptor make_sampler_descriptor(const VkSamplerCreateInfo& info, VkSamplerReductionMode reduction,
                                          const VkClearColorValue& custom_border) {
  SamplerDescriptor sampler;
  SamplerKey& key = sampler.key;
  key.mag_linear = info.magFilter != VK_FILTER_NEAREST;
  key.min_linear = info.minFilter != VK_FILTER_NEAREST;
  key.mag_cubic = info.magFilter == VK_FILTER_CUBIC_EXT;
  key.min_cubic = info.minFilter == VK_FILTER_CUBIC_EXT;
  key.mip_linear = info.mipmapMode == VK_SAMPLER_MIPMAP_MODE_LINEAR;
  key.address_modes = pack_address_modes(info) & 0x1ff;
  key.compare_op = info.compareEnable ? info.compareOp & 7 : 0;
  key.reduction = reduction <= VK_SAMPLER_REDUCTION_MODE_MAX ? reduction & 3 : 0;
  key.anisotropic = info.anisotropyEnable && info.maxAnisotropy >= 2;
  key.unnormalized = info.unnormalizedCoordinates != VK_FALSE;
  key.non_seamless = (info.flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT) != 0;
  key.first_level_only = key.unnormalized || (key.mip_linear ? info.maxLod <= 0 : info.maxLod < 0.5f);
  sampler.lod_bias = to_fixed_lod(info.mipLodBias, kMaxLodBias);
  sampler.min_lod = to_fixed_lod(info.minLod, kLodLimit);
  sampler.max_lod = to_fixed_lod(info.maxLod, kLodLimit);
  const float anisotropy = key.anisotropic ? std::min(info.maxAnisotropy, kMaxAnisotropy) : 1;
  sampler.least_squared_ratio = 1 / (anisotropy * anisotropy);
  std::ranges::copy(border_bits(info.borderColor, custom_border), sampler.border);
  return sampler;
}

bool can_sample(VkFormat format) {
  const FormatInfo& info = format_info(format);
  return info.kind == FormatKind::DepthStencil || can_access(info);
}

bool can_filter(VkFormat format) { return can_sample(format) && !format_info(format).is_integer(); }

bool can_store(VkFormat format) {
  const FormatInfo& info = format_info(format);
  return (can_write(info) && !info.is_srgb()) || has_wide_texels(format);
}

bool can_use_atomics(VkFormat format) {
  return format == VK_FORMAT_R32_UINT || format == VK_FORMAT_R32_SINT || format == VK_FORMAT_R32_SFLOAT ||
         has_wide_texels(format);
}

bool can_fetch_vertex(VkFormat format) {
  const FormatInfo& info = format_info(format);
  return (has_codec(info) || info.channels[0].bits == 64) && info.is_color();
}

bool can_render(VkFormat format) { return can_write(format_info(format)); }

bool can_blend(VkFormat format) { return can_render(format) && !format_info(format).is_integer(); }

}  // namespace scoria::jit
