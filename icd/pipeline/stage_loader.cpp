#include "icd/pipeline/stage_loader.h"

#include <algorithm>
#include <cstring>

#include "core/common/error.h"
#include "icd/base/chain.h"
#include "icd/descriptor/pipeline_layout.h"
#include "icd/device/device.h"
#include "icd/pipeline/pipeline_binary.h"
#include "icd/pipeline/pipeline_cache.h"
#include "icd/pipeline/shader_module.h"
#include "icd/pipeline/subgroup_size.h"
#include "shader_jit/cache/module_cache.h"

namespace scoria::icd {
namespace {

std::span<const uint32_t> spirv_of(const VkPipelineShaderStageCreateInfo& stage) {
  if (stage.module) return from_handle(stage.module)->words();
  if (const auto* module = find_in_chain<VkShaderModuleCreateInfo>(stage.pNext)) return spirv_words(*module);
  return {};
}

}  // namespace

Hash128 module_identifier(const VkPipelineShaderStageCreateInfo& stage) {
  if (const std::span spirv = spirv_of(stage); !spirv.empty()) return jit::module_identifier(spirv);
  Hash128 identifier{};
  const auto* given = find_in_chain<VkPipelineShaderStageModuleIdentifierCreateInfoEXT>(stage.pNext);
  if (given && given->identifierSize == sizeof identifier)
    std::memcpy(&identifier, given->pIdentifier, sizeof identifier);
  return identifier;
}

StageLoader::StageLoader(Device& device, const PipelineCache* cache, const void* next, VkPipelineCreateFlags2 flags)
    : device_(device),
      cache_(cache),
      flags_(flags),
      feedback_(find_in_chain<VkPipelineCreationFeedbackCreateInfo>(next)),
      binaries_(find_in_chain<VkPipelineBinaryInfoKHR>(next)) {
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

ShaderBinary StageLoader::code_of(const VkPipelineShaderStageCreateInfo& stage, uint32_t key) const {
  if (binaries_ && binaries_->binaryCount != 0) {
    const PipelineCode& code = from_handle(binaries_->pPipelineBinaries[0])->code();
    if (!code.contains(key)) throw Error(VK_ERROR_INITIALIZATION_FAILED, "the pipeline binary lacks a stage");
    return code.at(key);
  }
  jit::CodeStore* const store = cache_ ? cache_->store().get() : nullptr;
  std::span spirv = spirv_of(stage);
  std::vector<uint32_t> kept;
  if (const auto* named = find_in_chain<VkPipelineShaderStageModuleIdentifierCreateInfoEXT>(stage.pNext);
      spirv.empty() && named && named->identifierSize != 0) {
    spirv = kept = jit::find_module(module_identifier(stage), store);
    if (kept.empty()) throw UnknownModule();
  } else if (!stage.module && !find_in_chain<VkShaderModuleCreateInfo>(stage.pNext)) {
    throw Error(VK_ERROR_UNKNOWN, "a pipeline's shader stage has no module");
  } else if (device_.extension_enabled(VK_EXT_SHADER_MODULE_IDENTIFIER_EXTENSION_NAME)) {
    jit::keep_module(spirv, store);
  }
  return ShaderBinary::from(spirv, stage.pName, stage.pSpecializationInfo, stage.pNext);
}

std::vector<std::byte> StageLoader::captured() const {
  return flags_ & VK_PIPELINE_CREATE_2_CAPTURE_DATA_BIT_KHR ? serialise(captured_) : std::vector<std::byte>();
}

std::shared_ptr<jit::Shader> StageLoader::load(const VkPipelineShaderStageCreateInfo& stage, uint32_t index,
                                               VkPipelineLayout layout) {
  const Clock::time_point start = Clock::now();
  const uint32_t key = code_key(stage.stage, index);
  ShaderBinary code = code_of(stage, key);
  const jit::ShaderSource source = {
      .stage = stage.stage,
      .set_layouts = layout ? from_handle(layout)->bindings() : std::span<const jit::SetLayout* const>(),
      .store = cache_ ? cache_->store() : nullptr,
      .subgroup_size = required_subgroup_size(stage.pNext),
      .view_index_is_device_index = (flags_ & VK_PIPELINE_CREATE_2_VIEW_INDEX_FROM_DEVICE_INDEX_BIT) != 0,
      .heaps = {(flags_ & VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT) != 0},
  };
  ShaderTable::Found found = code.obtain(device_, source);
  if (flags_ & VK_PIPELINE_CREATE_2_CAPTURE_DATA_BIT_KHR) captured_[key] = std::move(code);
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
