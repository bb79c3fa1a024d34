// Makes the shaders of one pipeline, and fills in its creation feedback.
#pragma once

#include <chrono>
#include <memory>

#include "icd/base/object.h"
#include "icd/pipeline/shader_binary.h"
#include "shader_jit/shader.h"

namespace scoria::icd {

// Thrown when a stage is named by an identifier that no cache knows.
struct UnknownModule {};

// Its module, or else its identifier. Zeros if it has neither.
Hash128 module_identifier(const VkPipelineShaderStageCreateInfo& stage);

class StageLoader {
 public:
  // `next` is the pNext of the pipeline's create info. `cache` may be null.
  StageLoader(Device& device, const PipelineCache* cache, const void* next, VkPipelineCreateFlags2 flags);

  // `index` is the stage's place in the create info.
  std::shared_ptr<jit::Shader> load(const VkPipelineShaderStageCreateInfo& stage, uint32_t index,
                                    VkPipelineLayout layout);
  // The binary of the stages so far, if the pipeline's flags ask for that, and else nothing.
  std::vector<std::byte> captured() const;

  // Call once the pipeline exists.
  void finish();

 private:
  using Clock = std::chrono::steady_clock;

  ShaderBinary code_of(const VkPipelineShaderStageCreateInfo& stage, uint32_t key) const;
  VkPipelineCreationFeedback feedback_since(Clock::time_point start, bool reused) const;

  Device& device_;
  const PipelineCache* cache_;
  VkPipelineCreateFlags2 flags_;
  const VkPipelineCreationFeedbackCreateInfo* feedback_;
  Clock::time_point start_ = Clock::now();
  bool all_reused_ = true;
  const VkPipelineBinaryInfoKHR* binaries_;
  PipelineCode captured_;
};

}  // namespace scoria::icd
