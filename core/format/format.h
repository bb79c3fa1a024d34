// What a VkFormat is made of: its size, and where each channel lies. The table is generated from vk.xml.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>
#include <span>

namespace scoria {

// The alpha channel of an sRGB format is Unorm.
enum class NumericType : uint8_t { None, Unorm, Snorm, Uscaled, Sscaled, Uint, Sint, Ufloat, Sfloat, Srgb };

enum class FormatKind : uint8_t {
  Unknown,         // VK_FORMAT_UNDEFINED, or a value that is not in the table
  Plain,           // independent channels; includes formats with depth alone or stencil alone
  PackedFloat,     // B10G11R11: Ufloat channels, each a 5-bit exponent above a mantissa of `bits - 5`
  SharedExponent,  // E5B9G9R9: the channels are the 9-bit mantissas, and bits 27 to 31 are their exponent
  DepthStencil,    // stored as two planes; `channels` is empty: see `depth_plane` and `stencil_plane`
  Compressed,      // channels have a type, but no offset or bits
  Ycbcr,           // subsampled or multi-planar; `channels` is empty
};

struct Channel {
  uint8_t offset = 0;  // of the lowest bit, with the texel read as one little-endian number
  uint8_t bits = 0;    // 0: the format lacks this channel
  NumericType type = NumericType::None;

  friend bool operator==(const Channel&, const Channel&) = default;
};

struct FormatInfo {
  VkFormat format = VK_FORMAT_UNDEFINED;
  const char* name = "UNDEFINED";  // without "VK_FORMAT_"
  FormatKind kind = FormatKind::Unknown;
  uint8_t texel_bytes = 0;  // of one block, when compressed
  uint8_t block_width = 1;
  uint8_t block_height = 1;
  uint8_t packed_bits = 0;               // the word size of a _PACKnn format, else 0
  NumericType type = NumericType::None;  // of the first channel present; of the depth, in a DepthStencil format
  std::array<Channel, 4> channels{};     // R, G, B, A. Depth counts as R, and so does stencil.
  // The one-aspect formats in which depth and stencil are stored; VK_FORMAT_UNDEFINED for a missing aspect.
  VkFormat depth_plane = VK_FORMAT_UNDEFINED;
  VkFormat stencil_plane = VK_FORMAT_UNDEFINED;

  bool has_depth() const { return depth_plane != VK_FORMAT_UNDEFINED; }
  bool has_stencil() const { return stencil_plane != VK_FORMAT_UNDEFINED; }
  bool is_color() const { return kind != FormatKind::Unknown && !has_depth() && !has_stencil(); }
  bool is_integer() const { return type == NumericType::Uint || type == NumericType::Sint; }
  bool is_srgb() const { return type == NumericType::Srgb; }

  VkImageAspectFlags aspects() const {
    if (is_color()) return VK_IMAGE_ASPECT_COLOR_BIT;
    return (has_depth() ? VkImageAspectFlags{VK_IMAGE_ASPECT_DEPTH_BIT} : 0) |
           (has_stencil() ? VkImageAspectFlags{VK_IMAGE_ASPECT_STENCIL_BIT} : 0);
  }

  // The format in which one aspect is stored. With both depth and stencil named, that of the depth.
  VkFormat plane_format(VkImageAspectFlags aspect) const {
    if (has_depth() && (aspect & VK_IMAGE_ASPECT_DEPTH_BIT)) return depth_plane;
    if (has_stencil() && (aspect & VK_IMAGE_ASPECT_STENCIL_BIT)) return stencil_plane;
    return format;
  }
};

// Any value is allowed: one that is not a format gives the row of VK_FORMAT_UNDEFINED.
const FormatInfo& format_info(VkFormat format);

// Every row, by increasing format.
std::span<const FormatInfo> all_formats();

}  // namespace scoria
