// Image instructions with integer coordinates, and queries. A texel that is out of range reads as zero bits, and
// writes to it are dropped.
#pragma once

#include "shader_jit/texel/image_request.h"

namespace scoria::jit {

Channels read_texel(const ImageRequest& request);  // ImageFetch and ImageRead
void write_texel(const ImageRequest& request);
Channels update_texel_atomically(const ImageRequest& request);
// ImageSize, ImageLevels and ImageSamples. They need no state.
Channels query_descriptor(const ImageRequest& request, bool arrayed);

}  // namespace scoria::jit
