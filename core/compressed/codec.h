// The compressed formats that can be decoded, and the decoding of whole regions.
#pragma once

#include "core/compressed/block.h"
#include "core/image/surface_rect.h"

namespace scoria::compressed {

struct Codec {
  BlockDecoder* decode = nullptr;          // null: not a compressed format that can be decoded
  VkFormat decoded = VK_FORMAT_UNDEFINED;  // of the texels that `decode` writes
};

// Any value is allowed.
Codec codec_of(VkFormat format);

// The other format of a decodable format's compatibility class: sRGB for UNORM, signed for unsigned, and the reverse.
VkFormat sibling_of(VkFormat format);

// Decodes a rectangle of `blocks` to its place in the rows of `texels`, on this thread.
void decode_rows(const Surface& blocks, TexelPosition origin, uint32_t width, uint32_t height, const Surface& texels);

// Decodes the blocks in a box, cut to `blocks`, to their place in the rows of `texels`. Spread over the workers
// when large.
void decode_region(const Surface& blocks, TexelPosition origin, VkExtent3D extent, const Surface& texels);

}  // namespace scoria::compressed
