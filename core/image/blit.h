// Scaled copies with format conversion, as vkCmdBlitImage defines them.
#pragma once

#include <array>

#include "core/image/surface.h"

namespace scoria {

// Two opposite corners, in either order; z counts slices.
using BlitBox = std::array<VkOffset3D, 2>;

// Coordinates are clamped to the edge of `source`, but up to three bytes past its memory are read. Spread over the
// workers when large.
void blit_region(const Surface& source, const BlitBox& from, const Surface& target, const BlitBox& to, VkFilter filter);

}  // namespace scoria
