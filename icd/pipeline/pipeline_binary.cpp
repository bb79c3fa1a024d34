#include "icd/pipeline/pipeline_binary.h"

#include <algorithm>
#include <cstring>

#include "core/common/error.h"
#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "icd/device/limits.h"
#include "icd/pipeline/pipeline.h"
#include "icd/pipeline/stage_loader.h"

namespace scoria::icd {
namespace {

void set_key(VkPipelineBinaryKeyKHR& key, const Hash128& hash) {
  key.keySize = sizeof hash;
  std::memcpy(key.key, &hash, sizeof hash);
}

std::span<const VkPipelineShaderStageCreateInfo> stages_of(const VkPipelineCreateInfoKHR& info) {
  if (const auto* compute = find_in_chain<VkComputePipelineCreateInfo>(info.pNext)) return {&compute->stage, 1};
  if (const auto* graphics = find_in_chain<VkGraphicsPipelineCreateInfo>(info.pNext)) return own_stages(*graphics);
  if (const auto* rays = find_in_chain<VkRayTracingPipelineCreateInfoKHR>(info.pNext))
    return {rays->pStages, rays->stageCount};
  throw Error(VK_ERROR_UNKNOWN, "vkGetPipelineKeyKHR is given a kind of pipeline that is not supported");
}

std::vector<std::span<const std::byte>> sources_of(const VkPipelineBinaryCreateInfoKHR& info) {
  std::vector<std::span<const std::byte>> sources;
  if (const VkPipelineBinaryKeysAndDataKHR* given = info.pKeysAndDataInfo) {
    for (const VkPipelineBinaryDataKHR& data : std::span(given->pPipelineBinaryData, given->binaryCount)) {
      sources.emplace_back(static_cast<const std::byte*>(data.pData), data.dataSize);
    }
  } else if (info.pipeline && !from_handle(info.pipeline)->captured().empty()) {
    sources.push_back(from_handle(info.pipeline)->captured());
  }
  return sources;
}

}  // namespace

// A binary holds no state, so pipelines with the same shaders share one.
VkResult entry::GetPipelineKeyKHR(VkDevice, const VkPipelineCreateInfoKHR* info, VkPipelineBinaryKeyKHR* key) {
  Hasher hasher;
  hasher.add_string("Scoria pipeline binary").add(kPipelineBinaryVersion);
  for (const VkPipelineShaderStageCreateInfo& stage : info ? stages_of(*info) : decltype(stages_of(*info))()) {
    const ShaderBinary rest = ShaderBinary::from({}, stage.pName, stage.pSpecializationInfo, stage.pNext);
    hasher.add(stage.stage).add(module_identifier(stage)).add_range(rest.serialise());
  }
  set_key(*key, hasher.add(info != nullptr).finish());
  return VK_SUCCESS;
}

VkResult entry::CreatePipelineBinariesKHR(VkDevice device, const VkPipelineBinaryCreateInfoKHR* info,
                                          const VkAllocationCallbacks* callbacks, VkPipelineBinaryHandlesInfoKHR* out) {
  const std::vector sources = sources_of(*info);
  const uint32_t room = std::exchange(out->pipelineBinaryCount, static_cast<uint32_t>(sources.size()));
  if (sources.empty()) return VK_PIPELINE_BINARY_MISSING_KHR;
  if (!out->pPipelineBinaries) return VK_SUCCESS;
  out->pipelineBinaryCount = std::min(room, out->pipelineBinaryCount);
  std::fill_n(out->pPipelineBinaries, room, VK_NULL_HANDLE);
  for (uint32_t i = 0; i < out->pipelineBinaryCount; ++i) {
    create_child(device, callbacks, &out->pPipelineBinaries[i], sources[i]);
  }
  return room < sources.size() ? VK_INCOMPLETE : VK_SUCCESS;
}

void entry::DestroyPipelineBinaryKHR(VkDevice device, VkPipelineBinaryKHR binary,
                                     const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, binary);
}

VkResult entry::GetPipelineBinaryDataKHR(VkDevice, const VkPipelineBinaryDataInfoKHR* info, VkPipelineBinaryKeyKHR* key,
                                         size_t* size, void* data) {
  const std::span bytes = from_handle(info->pipelineBinary)->bytes();
  set_key(*key, hash_bytes(bytes.data(), bytes.size()));
  const size_t room = std::exchange(*size, bytes.size());
  if (!data) return VK_SUCCESS;
  if (room < bytes.size()) return VK_ERROR_NOT_ENOUGH_SPACE_KHR;
  std::ranges::copy(bytes, static_cast<std::byte*>(data));
  return VK_SUCCESS;
}

VkResult entry::ReleaseCapturedPipelineDataKHR(VkDevice, const VkReleaseCapturedPipelineDataInfoKHR* info,
                                               const VkAllocationCallbacks*) {
  from_handle(info->pipeline)->release_captured();
  return VK_SUCCESS;
}

}  // namespace scoria::icd
