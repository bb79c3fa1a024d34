#include "icd/pipeline/shader_object.h"

#include <algorithm>

#include "icd/base/entry.h"
#include "icd/descriptor/pipeline_layout.h"
#include "icd/device/device.h"
#include "icd/pipeline/subgroup_size.h"

namespace scoria::icd {

ShaderObject::ShaderObject(Device& device, const VkShaderCreateInfoEXT& info) : binary_(ShaderBinary::from(info)) {
  const PipelineLayout layout({info.pSetLayouts, info.setLayoutCount});
  const jit::ShaderSource source{.stage = info.stage,
                                 .set_layouts = layout.bindings(),
                                 .subgroup_size = required_subgroup_size(info.pNext),
                                 .heaps = {(info.flags & VK_SHADER_CREATE_DESCRIPTOR_HEAP_BIT_EXT) != 0}};
  shader_ = binary_.obtain(device, source).shader;
}

VkResult entry::CreateShadersEXT(VkDevice device, uint32_t count, const VkShaderCreateInfoEXT* infos,
                                 const VkAllocationCallbacks* callbacks, VkShaderEXT* shaders) {
  std::fill_n(shaders, count, VK_NULL_HANDLE);
  for (uint32_t i = 0; i < count; ++i) create_child(device, callbacks, &shaders[i], *from_handle(device), infos[i]);
  return VK_SUCCESS;
}

void entry::DestroyShaderEXT(VkDevice device, VkShaderEXT shader, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, shader);
}

VkResult entry::GetShaderBinaryDataEXT(VkDevice, VkShaderEXT shader, size_t* size, void* data) {
  const std::vector<std::byte> bytes = from_handle(shader)->binary().serialise();
  if (data && *size < bytes.size()) {
    *size = 0;
    return VK_INCOMPLETE;
  }
  if (data) std::ranges::copy(bytes, static_cast<std::byte*>(data));
  *size = bytes.size();
  return VK_SUCCESS;
}

}  // namespace scoria::icd
