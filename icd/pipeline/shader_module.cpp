#include "icd/pipeline/shader_module.h"

#include "icd/base/entry.h"
#include "icd/device/device.h"

namespace scoria::icd {

VkResult entry::CreateShaderModule(VkDevice device, const VkShaderModuleCreateInfo* info,
                                   const VkAllocationCallbacks* callbacks, VkShaderModule* module) {
  return create_child(device, callbacks, module, spirv_words(*info));
}

void entry::DestroyShaderModule(VkDevice device, VkShaderModule module, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, module);
}

}  // namespace scoria::icd
