#include "icd/pipeline/execution_set.h"

#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "icd/pipeline/pipeline.h"
#include "icd/pipeline/shader_object.h"

namespace scoria::icd {

IndirectExecutionSet::IndirectExecutionSet(const VkIndirectExecutionSetCreateInfoEXT& info) {
  if (info.type == VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT) {
    entries_.resize(info.info.pPipelineInfo->maxPipelineCount);
    write(0, info.info.pPipelineInfo->initialPipeline);
    return;
  }
  const VkIndirectExecutionSetShaderInfoEXT& shaders = *info.info.pShaderInfo;
  entries_.resize(shaders.maxShaderCount);
  for (uint32_t i = 0; i < shaders.shaderCount; ++i) write(i, shaders.pInitialShaders[i]);
}

IndirectExecutionSet::Entry& IndirectExecutionSet::at(uint32_t index) {
  if (index >= entries_.size())
    throw Error(VK_ERROR_UNKNOWN, "a write lies past the end of its indirect execution set");
  return entries_[index];
}

void IndirectExecutionSet::write(uint32_t index, VkPipeline pipeline) { at(index).pipeline = from_handle(pipeline); }

void IndirectExecutionSet::write(uint32_t index, VkShaderEXT shader) { at(index).shader = from_handle(shader); }

VkResult entry::CreateIndirectExecutionSetEXT(VkDevice device, const VkIndirectExecutionSetCreateInfoEXT* info,
                                              const VkAllocationCallbacks* callbacks, VkIndirectExecutionSetEXT* set) {
  return create_child(device, callbacks, set, *info);
}

void entry::DestroyIndirectExecutionSetEXT(VkDevice device, VkIndirectExecutionSetEXT set,
                                           const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, set);
}

void entry::UpdateIndirectExecutionSetPipelineEXT(VkDevice, VkIndirectExecutionSetEXT set, uint32_t count,
                                                  const VkWriteIndirectExecutionSetPipelineEXT* writes) {
  for (const auto& write : std::span(writes, count)) from_handle(set)->write(write.index, write.pipeline);
}

void entry::UpdateIndirectExecutionSetShaderEXT(VkDevice, VkIndirectExecutionSetEXT set, uint32_t count,
                                                const VkWriteIndirectExecutionSetShaderEXT* writes) {
  for (const auto& write : std::span(writes, count)) from_handle(set)->write(write.index, write.shader);
}

}  // namespace scoria::icd
