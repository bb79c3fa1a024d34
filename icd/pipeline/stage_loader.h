// Makes the shaders of one pipeline, and fills in its creation feedback.
#pragma once

#include <chrono>
#include <memory>

#include "icd/base/object.h"
#include "shader_jit/shader.h"

namespace scoria::icd {

class StageLoader {
 public:
  // `next` is the pNext of the pipeline's create info. `cache` may be null.
  StageLoader(Device& device, const PipelineCache* cache, const void* next, VkPipelineCreateFlags2 flags);

  // `index` is the stage's place in the create info.
  std::shared_ptr<jit::Shader> load(const VkPipelineShaderStageCreateInfo& stage, uint32_t index,
                                    VkPipelineLayout layout);
  // Call once the pipeline exists.
  void finish();

 private:
  using Clock = std::chrono::steady_clock;

  VkPipelineCreationFeedback feedback_since(Clock::time_point start, bool reused) const;

  Device& device_;
  const PipelineCache* cache_;
  VkPipelineCreateFlags2 flags_;
  const VkPipelineCreationFeedbackCreateInfo* feedback_;
  Clock::time_point start_ = Clock::now();
  bool all_reused_ = true;
};

}  // namespace scoria::icd
