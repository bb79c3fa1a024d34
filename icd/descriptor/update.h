// Writes descriptors into the memory of a set, from VkWriteDescriptorSet or through a template.
#pragma once

#include "icd/descriptor/set_layout.h"

namespace scoria::icd {

void write_descriptors(const SetLayout& layout, std::span<std::byte> memory, const VkWriteDescriptorSet& write);

// Fills the descriptor_bytes(type) at `target`, for a sampler or any kind of image.
void write_image_descriptor(VkDescriptorType type, std::byte* target, const VkDescriptorImageInfo& info);

class DescriptorUpdateTemplate : public Object {
 public:
  explicit DescriptorUpdateTemplate(const VkDescriptorUpdateTemplateCreateInfo& info);

  // Only of a template for push descriptors.
  VkPipelineBindPoint bind_point() const { return bind_point_; }
  void apply(std::span<std::byte> memory, const void* data) const;

 private:
  struct Step {
    DescriptorRun run;
    size_t source_offset;
    size_t source_stride;
  };

  VkPipelineBindPoint bind_point_;
  std::vector<Step> steps_;
};

}  // namespace scoria::icd
