// Reads a VkBindSparseInfo into the binds that a queue applies.
#pragma once

#include <vulkan/vulkan_core.h>

#include <vector>

#include "icd/resource/sparse_range.h"

namespace scoria::icd {

// Throws Error for a bind that does not fit its resource or its memory.
std::vector<SparseBind> read_binds(const VkBindSparseInfo& info);

}  // namespace scoria::icd
