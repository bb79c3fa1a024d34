// Turns an exception into the VkResult that the application gets, and a line in the log.
#pragma once

#include <vulkan/vulkan_core.h>

namespace scoria::icd {

// Call only inside a catch block.
VkResult report_current_exception() noexcept;

}  // namespace scoria::icd
