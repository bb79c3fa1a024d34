// Asks the cache for the texels that neighbouring fragments will sample.
#pragma once

#include "shader_jit/texel/image_request.h"
#include "shader_jit/texel/lod.h"

namespace scoria::jit {

// Whether it samples a 2D image with implicit derivatives, which say where the neighbours are.
bool can_prefetch(const ImageOperation& operation);

// Does nothing unless the request asks for it. `slice` may be absent.
void prefetch_neighbours(const ImageRequest& request, const LevelSelection& selection, Val slice);

}  // namespace scoria::jit
