// Converts single texels of any uncompressed one-plane format to and from their channel values.
#pragma once

#include <array>
#include <cstddef>

#include "core/format/format.h"

namespace scoria {

// The bytes of one texel, then zeros.
struct PackedTexel {
  alignas(16) std::array<std::byte, 32> bytes{};
};

// `color` holds integers for Uint and Sint formats, else floats, which are linear for an sRGB format.
// Values outside a channel's range are clamped, and rounding is to nearest even. For a format with 64-bit
// channels, the union holds two 64-bit values.
PackedTexel pack_color(VkFormat format, const VkClearColorValue& color);
// `format` may be combined: the result is a texel of its depth plane.
PackedTexel pack_depth(VkFormat format, float depth);
PackedTexel pack_stencil(uint32_t stencil);

// Writes `format.texel_bytes` bytes.
void encode_texel(const FormatInfo& format, const VkClearColorValue& color, std::byte* texel);
// Missing channels read as (0, 0, 0, 1).
VkClearColorValue decode_texel(const FormatInfo& format, const std::byte* texel);

// The stored bits of one channel. Writing needs those bits to be zero, and drops the bits of `code` that do not fit.
uint64_t read_channel(const Channel& channel, const std::byte* texel);
void write_channel(const Channel& channel, uint64_t code, std::byte* texel);

}  // namespace scoria
