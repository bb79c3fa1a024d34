// Asks the cache for the texels that neighbouring fragments will sample.
#pragma once

#include "shader_jit/texel/image_request.h"
#include "shader_jit/texel/lod.h"

namespace scoria::jit {

// Does nothing unless the request samples a 2D image with implicit derivatives. `slice` may be absent.
void prefetch_neighbours(const ImageRequest& request, const LevelSelection& selection, Val slice);

}  // namespace scoria::jit
