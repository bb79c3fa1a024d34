#include "icd/resource/sampler.h"

#include "icd/base/entry.h"
#include "icd/device/device.h"

namespace scoria::icd {

Sampler::Sampler(const VkSamplerCreateInfo& info) {
  const auto* reduction = find_in_chain<VkSamplerReductionModeCreateInfo>(info.pNext);
  const auto* border = find_in_chain<VkSamplerCustomBorderColorCreateInfoEXT>(info.pNext);
  descriptor_ = jit::make_sampler_descriptor(
      info, reduction ? reduction->reductionMode : VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE,
      border ? border->customBorderColor : VkClearColorValue{});
}

VkResult entry::CreateSampler(VkDevice device, const VkSamplerCreateInfo* info, const VkAllocationCallbacks* callbacks,
                              VkSampler* sampler) {
  return create_child(device, callbacks, sampler, *info);
}

void entry::DestroySampler(VkDevice device, VkSampler sampler, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, sampler);
}

}  // namespace scoria::icd
