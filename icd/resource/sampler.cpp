#include "icd/resource/sampler.h"

#include <cstring>

#include "icd/base/entry.h"
#include "icd/device/device.h"

namespace scoria::icd {

static_assert(sizeof(VkSamplerCreateInfo) - offsetof(VkSamplerCreateInfo, flags) == sizeof SamplerState::members);

SamplerState::SamplerState(const VkSamplerCreateInfo& info) {
  std::memcpy(members.data(), reinterpret_cast<const std::byte*>(&info) + offsetof(VkSamplerCreateInfo, flags),
              sizeof members);
  if (const auto* given = find_in_chain<VkSamplerReductionModeCreateInfo>(info.pNext)) reduction = given->reductionMode;
  if (const auto* given = find_in_chain<VkSamplerCustomBorderColorCreateInfoEXT>(info.pNext)) {
    border = given->customBorderColor;
  }
}

jit::SamplerDescriptor SamplerState::describe() const {
  VkSamplerCreateInfo info{};
  std::memcpy(reinterpret_cast<std::byte*>(&info) + offsetof(VkSamplerCreateInfo, flags), members.data(),
              sizeof members);
  return jit::make_sampler_descriptor(info, reduction, border);
}

VkResult entry::CreateSampler(VkDevice device, const VkSamplerCreateInfo* info, const VkAllocationCallbacks* callbacks,
                              VkSampler* sampler) {
  return create_child(device, callbacks, sampler, *info);
}

void entry::DestroySampler(VkDevice device, VkSampler sampler, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, sampler);
}

}  // namespace scoria::icd
