// Names and labels for debuggers. They do nothing unless VK_EXT_debug_utils is enabled.
#pragma once

#include <string>

#include "examples/kit/device.h"

namespace kit {

void set_name(const Device& device, VkObjectType type, uint64_t handle, const char* name);

template <typename Object>
void set_name(const Device& device, VkObjectType type, Object* handle, const char* name) {
  set_name(device, type, reinterpret_cast<uint64_t>(handle), name);
}

// Labels what `record` records.
void labelled(const Device& device, VkCommandBuffer commands, const std::string& name,
              const std::function<void()>& record);
// Labels what `submit` submits.
void labelled(const Device& device, const std::string& name, const std::function<void()>& submit);

}  // namespace kit
