// A sampler, kept as the descriptor that generated code reads.
#pragma once

#include "icd/base/object.h"
#include "shader_jit/abi/descriptor.h"

namespace scoria::icd {

class Sampler : public Object {
 public:
  explicit Sampler(const VkSamplerCreateInfo& info);

  const jit::SamplerDescriptor& descriptor() const { return descriptor_; }

 private:
  jit::SamplerDescriptor descriptor_;
};

}  // namespace scoria::icd
