#include "examples/kit/labels.h"

namespace kit {
namespace {

bool has_labels(const Device& device) { return device.has_extension(VK_EXT_DEBUG_UTILS_EXTENSION_NAME); }

}  // namespace

void set_name(const Device& device, VkObjectType type, uint64_t handle, const char* name) {
  const VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type, handle,
                                           name};
  if (has_labels(device))
    check(KIT_PROC(device, vkSetDebugUtilsObjectNameEXT)(device, &info), "vkSetDebugUtilsObjectNameEXT");
}

void labelled(const Device& device, VkCommandBuffer commands, const std::string& name,
              const std::function<void()>& record) {
  if (!has_labels(device)) return record();
  const VkDebugUtilsLabelEXT label{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = name.c_str()};
  KIT_PROC(device, vkCmdBeginDebugUtilsLabelEXT)(commands, &label);
  record();
  KIT_PROC(device, vkCmdEndDebugUtilsLabelEXT)(commands);
}

void labelled(const Device& device, const std::string& name, const std::function<void()>& submit) {
  if (!has_labels(device)) return submit();
  const VkDebugUtilsLabelEXT label{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = name.c_str()};
  KIT_PROC(device, vkQueueBeginDebugUtilsLabelEXT)(device.queue(), &label);
  submit();
  KIT_PROC(device, vkQueueEndDebugUtilsLabelEXT)(device.queue());
}

}  // namespace kit
