// A sampler, kept as the descriptor that generated code reads.
#pragma once

#include <array>

#include "icd/base/object.h"
#include "shader_jit/abi/descriptor.h"

namespace scoria::icd {

// All that a create info and its chain say. It has no padding, and shader binaries store these bytes.
struct SamplerState {
  SamplerState() = default;
  explicit SamplerState(const VkSamplerCreateInfo& info);

  jit::SamplerDescriptor describe() const;

  std::array<uint32_t, 16> members{};  // those of VkSamplerCreateInfo, from `flags` on
  VkSamplerReductionMode reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
  VkClearColorValue border{};
};

class Sampler : public Object {
 public:
  explicit Sampler(const VkSamplerCreateInfo& info) : descriptor_(SamplerState(info).describe()) {}

  const jit::SamplerDescriptor& descriptor() const { return descriptor_; }

 private:
  jit::SamplerDescriptor descriptor_;
};

}  // namespace scoria::icd
