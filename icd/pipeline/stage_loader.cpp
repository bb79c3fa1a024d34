#include "icd/pipeline/stage_loader.h"

#include <algorithm>

#include "core/common/error.h"
#include "icd/base/chain.h"
#include "icd/descriptor/pipeline_layout.h"
#include "icd/device/device.h"
#include "icd/pipeline/pipeline_cache.h"
#include "icd/pipeline/shader_module.h"
#include "icd/pipeline/subgroup_size.h"

namespace scoria::icd {
namespace {

std::span<const uint32_t> spirv_of(const VkPipelineShaderStageCreateInfo& stage) {
  if (stage.module) return from_handle(stage.module)->words();
  if (const auto* module = find_in_chain<VkShaderModuleCreateInfo>(stage.pNext)) return spirv_words(*module);
  throw Error(VK_ERROR_UNKNOWN, "a pipeline's shader stage has no module");
}

}  // namespace

StageLoader::StageLoader(Device& device, const PipelineCache* cache, const void* next, VkPipelineCreateFlags2 flags)
    : device_(device),
      cache_(cache),
      flags_(flags),
      feedback_(find_in_chain<VkPipelineCreationFeedbackCreateInfo>(next)) {
  if (!feedback_) return;
  *feedback_->pPipelineCreationFeedback = {};
  std::fill_n(feedback_->pPipelineStageCreationFeedbacks, feedback_->pipelineStageCreationFeedbackCount,
              VkPipelineCreationFeedback{});
}

VkPipelineCreationFeedback StageLoader::feedback_since(Clock::time_point start, bool reused) const {
  VkPipelineCreationFeedbackFlags flags = VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT;
  if (cache_ && reused) flags |= VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT;
  return {flags, static_cast<uint64_t>(std::chrono::nanoseconds(Clock::now() - start).count())};
}

std::shared_ptr<jit::Shader> StageLoader::load(const VkPipelineShaderStageCreateInfo& stage, uint32_t index,
                                               VkPipelineLayout layout) {
  const Clock::time_point start = Clock::now();
  ShaderTable::Found found = device_.shaders().obtain({
      .spirv = spirv_of(stage),
      .stage = stage.stage,
      .entry_point = stage.pName,
      .specialization = stage.pSpecializationInfo,
      .set_layouts = layout ? from_handle(layout)->bindings() : std::span<const jit::SetLayout* const>(),
      .store = cache_ ? cache_->store() : nullptr,
      .subgroup_size = required_subgroup_size(stage.pNext),
      .view_index_is_device_index = (flags_ & VK_PIPELINE_CREATE_2_VIEW_INDEX_FROM_DEVICE_INDEX_BIT) != 0,
  });
  all_reused_ = all_reused_ && found.existed;
  if (feedback_ && index < feedback_->pipelineStageCreationFeedbackCount) {
    feedback_->pPipelineStageCreationFeedbacks[index] = feedback_since(start, found.existed);
  }
  return std::move(found.shader);
}

void StageLoader::finish() {
  if (feedback_) *feedback_->pPipelineCreationFeedback = feedback_since(start_, all_reused_);
}

}  // namespace scoria::icd
