// Sends a message about a queue's work to the debug messengers of its device's instance.
#pragma once

#include <span>

#include "icd/observers/draw_place.h"

namespace scoria::icd {

void send_message(Device& device, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                  VkDebugUtilsMessageTypeFlagsEXT types, const char* id_name, const char* text, const DrawPlace& place,
                  std::span<const NamedObject> objects);

}  // namespace scoria::icd
