// The subgroup size that a pipeline's stage or a shader object asks for.
#pragma once

#include <cstdint>

#include "icd/base/chain.h"

namespace scoria::icd {

// 0 if the chain has no requirement.
inline uint32_t required_subgroup_size(const void* next) {
  const auto* required = find_in_chain<VkPipelineShaderStageRequiredSubgroupSizeCreateInfo>(next);
  return required ? required->requiredSubgroupSize : 0;
}

}  // namespace scoria::icd
