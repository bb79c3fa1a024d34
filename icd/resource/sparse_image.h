// Which images can be partly resident, and where their blocks lie among their addresses.
#pragma once

#include <vulkan/vulkan_core.h>

#include "core/common/function_ref.h"

namespace scoria::icd {

class Image;

bool can_be_partly_resident(VkFormat format, VkImageType type, VkImageTiling tiling);

// Calls `visit(offset, size)` for each row of blocks, in the order of the memory. Throws Error if the region is not
// whole blocks of the image.
void for_each_block_row(const Image& image, const VkSparseImageMemoryBind& bind,
                        FunctionRef<void(uint64_t offset, uint64_t size)> visit);

}  // namespace scoria::icd
