// A sampler YCbCr conversion. A view and its sampler must name equal ones, so only the view's is used.
#pragma once

#include "icd/base/object.h"

namespace scoria::icd {

class SamplerYcbcrConversion : public Object {
 public:
  explicit SamplerYcbcrConversion(const VkSamplerYcbcrConversionCreateInfo& info) : info_(info) {
    info_.pNext = nullptr;
  }

  const VkSamplerYcbcrConversionCreateInfo& info() const { return info_; }

 private:
  VkSamplerYcbcrConversionCreateInfo info_;
};

}  // namespace scoria::icd
