// Blits whose source is compressed.
#pragma once

#include "core/image/blit.h"

namespace scoria::compressed {

// As blit_region(), for blocks that hold `extent` texels in each slice. It decodes only those that it reads, and keeps
// nothing. Throws std::bad_alloc.
void blit_blocks(const Surface& blocks, VkExtent2D extent, const BlitBox& from, const Surface& target,
                 const BlitBox& to, VkFilter filter);

}  // namespace scoria::compressed
