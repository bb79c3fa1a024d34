// What messages call each shader stage.
#pragma once

#include <vulkan/vulkan_core.h>

namespace scoria::jit {

const char* stage_name(VkShaderStageFlagBits stage);

}  // namespace scoria::jit
