// Asks for the texels that the fragments below a vector are about to sample. A tile is shaded in rows of 4x4 blocks,
// and each row of blocks starts on new rows of texels, which no hardware prefetcher foresees.
#pragma once

#include <array>

#include "shader_jit/texel/image_request.h"

namespace scoria::jit {

bool can_prefetch(const ImageOperation& operation);

// `offsets` are those of a footprint's rows. Does nothing unless `request.prefetches` holds.
void prefetch_below(const ImageRequest& request, const std::array<Val, 2>& offsets);

}  // namespace scoria::jit
