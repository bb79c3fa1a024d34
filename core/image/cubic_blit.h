// vkCmdBlitImage with the Catmull-Rom filter.
#pragma once

#include "core/image/blit.h"

namespace scoria {

// As blit_region(). Slices are not filtered: each takes the nearest of `source`.
void blit_cubic(const Surface& source, const BlitBox& from, const Surface& target, const BlitBox& to);

}  // namespace scoria
