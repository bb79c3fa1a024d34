// Samples a YCbCr image: each plane as an image of its own, which reconstructs chroma implicitly, then the conversion.
#pragma once

#include "shader_jit/texel/image_request.h"

namespace scoria::jit {

// The same instruction for one plane of a planar image, without a swizzle.
ImageRequest plane_request(const ImageRequest& request, uint32_t plane);

// An ImageSample of a planar image.
Channels sample_ycbcr(const ImageRequest& request);

}  // namespace scoria::jit
