// Images of 64-bit integers, accessed as pairs of words. A read runs once for each half of its results. A write has
// its halves in Data0 and Data1. An atomic has the upper halves of its operands in Data2 and Data3, and two results.
#pragma once

#include "shader_jit/texel/image_request.h"

namespace scoria::jit {

inline bool has_wide_texels(VkFormat format) { return format == VK_FORMAT_R64_UINT || format == VK_FORMAT_R64_SINT; }

// Gives the request the format of two words, and swizzles that pick the half which its operation asks for.
inline void view_as_words(ImageRequest& request) {
  ImageKey& image = request.state.image;
  const bool high = request.operation.high_half;
  uint32_t swizzles = 0;
  for (uint32_t i = 0; i < 4; ++i) {
    const Swizzle source = image.swizzle(i);
    const bool is_one = source == Swizzle::A || source == Swizzle::One;
    const Swizzle word = source == Swizzle::R ? (high ? Swizzle::G : Swizzle::R)
                         : is_one && !high    ? Swizzle::One
                                              : Swizzle::Zero;
    swizzles |= static_cast<uint32_t>(word) << (3 * i);
  }
  image.swizzles = swizzles & 0xfff;
  image.format = image.format == VK_FORMAT_R64_SINT ? VK_FORMAT_R32G32_SINT : VK_FORMAT_R32G32_UINT;
}

}  // namespace scoria::jit
