#include "icd/pipeline/shader_module.h"

#include <cstring>

#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "shader_jit/cache/module_cache.h"

namespace scoria::icd {
namespace {

void identify(std::span<const uint32_t> spirv, VkShaderModuleIdentifierEXT& out) {
  const Hash128 identifier = jit::module_identifier(spirv);
  out.identifierSize = sizeof identifier;
  std::memcpy(out.identifier, &identifier, sizeof identifier);
}

}  // namespace

VkResult entry::CreateShaderModule(VkDevice device, const VkShaderModuleCreateInfo* info,
                                   const VkAllocationCallbacks* callbacks, VkShaderModule* module) {
  return create_child(device, callbacks, module, spirv_words(*info));
}

void entry::DestroyShaderModule(VkDevice device, VkShaderModule module, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, module);
}

void entry::GetShaderModuleIdentifierEXT(VkDevice, VkShaderModule module, VkShaderModuleIdentifierEXT* identifier) {
  identify(from_handle(module)->words(), *identifier);
}

void entry::GetShaderModuleCreateInfoIdentifierEXT(VkDevice, const VkShaderModuleCreateInfo* info,
                                                   VkShaderModuleIdentifierEXT* identifier) {
  identify(spirv_words(*info), *identifier);
}

}  // namespace scoria::icd
