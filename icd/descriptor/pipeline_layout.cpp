#include "icd/descriptor/pipeline_layout.h"

#include <string>

#include "icd/base/entry.h"
#include "icd/device/device.h"

namespace scoria::icd {

PipelineLayout::PipelineLayout(std::span<const VkDescriptorSetLayout> sets) : count_(sets.size()) {
  if (count_ > sets_.size()) throw Error(VK_ERROR_UNKNOWN, "a layout has more sets than maxBoundDescriptorSets");
  for (size_t i = 0; i < count_; ++i) {
    if (!sets[i]) continue;
    sets_[i] = from_handle(sets[i])->layout();
    bindings_[i] = &sets_[i]->bindings();
  }
}

const std::shared_ptr<const SetLayout>& PipelineLayout::set(uint32_t index) const {
  if (index >= count_ || !sets_[index])
    throw Error(VK_ERROR_UNKNOWN, "the pipeline layout has no set " + std::to_string(index));
  return sets_[index];
}

VkResult entry::CreatePipelineLayout(VkDevice device, const VkPipelineLayoutCreateInfo* info,
                                     const VkAllocationCallbacks* callbacks, VkPipelineLayout* layout) {
  return create_child(device, callbacks, layout, std::span(info->pSetLayouts, info->setLayoutCount));
}

void entry::DestroyPipelineLayout(VkDevice device, VkPipelineLayout layout, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, layout);
}

}  // namespace scoria::icd
