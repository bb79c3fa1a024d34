// Where the descriptors of a set lie in its memory. Allocated sets, push descriptors and descriptor buffers share this
// layout.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "icd/base/object.h"
#include "shader_jit/abi/descriptor.h"
#include "shader_jit/abi/resources.h"

namespace scoria::icd {

// Bytes for one descriptor; an inline uniform block counts its bytes as descriptors. 0 for an unknown type.
uint32_t descriptor_bytes(VkDescriptorType type);

// Neighbouring descriptors of one binding.
struct DescriptorRun {
  VkDescriptorType type;
  uint32_t offset;
  uint32_t stride;
  uint32_t count;
  bool immutable_samplers;
};

class SetLayout {
 public:
  explicit SetLayout(const VkDescriptorSetLayoutCreateInfo& info);

  const jit::SetLayout& bindings() const { return bindings_; }
  uint32_t dynamic_offset_count() const { return dynamic_offset_count_; }
  // `variable_count` counts only if the last binding's count is variable.
  size_t bytes(uint32_t variable_count = 0) const;

  // Throws Error if the layout has no such binding.
  uint32_t offset_of(uint32_t binding) const;

  // Stores the immutable samplers.
  void write_samplers(std::span<std::byte> memory) const;

  // Visits `count` descriptors from `element` of `binding` on, going on into the next bindings as updates do. `visit`
  // takes a DescriptorRun and the number of descriptors before it.
  template <typename Visit>
  void for_each_run(uint32_t binding, uint32_t element, uint32_t count, const Visit& visit) const {
    uint32_t done = 0;
    for (size_t i = index_of(binding); i < bindings_.size() && done < count; ++i) {
      const jit::BindingLayout& layout = bindings_[i];
      if (element >= layout.count) {
        element -= layout.count;
        continue;
      }
      const uint32_t length = std::min(count - done, layout.count - element);
      visit(DescriptorRun{layout.type, layout.offset + element * layout.stride, layout.stride, length, immutable_[i]},
            done);
      done += length;
      element = 0;
    }
  }

 private:
  struct ImmutableSampler {
    uint32_t offset;
    jit::SamplerDescriptor descriptor;
  };

  void add_binding(const VkDescriptorSetLayoutBinding& binding, VkDescriptorBindingFlags flags, uint32_t stride,
                   bool is_volatile);
  size_t index_of(uint32_t binding) const;

  jit::SetLayout bindings_;
  std::vector<bool> immutable_;  // for each binding
  std::vector<ImmutableSampler> samplers_;
  uint32_t bytes_ = 0;
  uint32_t dynamic_offset_count_ = 0;
  bool variable_ = false;
};

// Sets, templates and pipeline layouts may outlive the handle, so they share the layout itself.
class DescriptorSetLayout : public Object {
 public:
  explicit DescriptorSetLayout(const VkDescriptorSetLayoutCreateInfo& info)
      : layout_(std::make_shared<SetLayout>(info)) {}

  const std::shared_ptr<const SetLayout>& layout() const { return layout_; }

 private:
  std::shared_ptr<const SetLayout> layout_;
};

}  // namespace scoria::icd
