// The set layouts that shaders are compiled against. Push constant ranges need no record: all stages see all bytes.
#pragma once

#include <array>

#include "icd/descriptor/set_layout.h"

namespace scoria::icd {

class PipelineLayout : public Object {
 public:
  // Any of `sets` may be VK_NULL_HANDLE.
  explicit PipelineLayout(std::span<const VkDescriptorSetLayout> sets);

  // Throws Error if the layout has no such set.
  const std::shared_ptr<const SetLayout>& set(uint32_t index) const;
  std::span<const jit::SetLayout* const> bindings() const { return {bindings_.data(), count_}; }

 private:
  std::array<std::shared_ptr<const SetLayout>, jit::kMaxDescriptorSets> sets_;
  std::array<const jit::SetLayout*, jit::kMaxDescriptorSets> bindings_{};
  size_t count_;
};

}  // namespace scoria::icd
