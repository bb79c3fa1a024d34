// Cuts work on sparse surfaces into work on their blocks, which are ordinary surfaces.
#pragma once

#include "core/common/function_ref.h"
#include "core/image/surface_rect.h"

namespace scoria {

using RectWork = FunctionRef<void(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to,
                                  VkExtent2D extent)>;

// Calls `work` for pieces that lie within one block on either side, and leaves out the target's holes.
void for_each_block_piece(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to,
                          VkExtent2D extent, RectWork work);

}  // namespace scoria
