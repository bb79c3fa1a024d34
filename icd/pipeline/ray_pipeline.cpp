// The ray-tracing side of a Pipeline: its shader groups, and their handles.
#include <cstring>

#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/pipeline/pipeline.h"
#include "icd/pipeline/stage_loader.h"
#include "ray_tracing/shader_groups.h"

namespace scoria::icd {
namespace {

using rays::ShaderGroup;

// What a type of group does not use is ignored.
ShaderGroup read_group(const VkRayTracingShaderGroupCreateInfoKHR& given) {
  constexpr uint32_t kUnused = ShaderGroup::kUnused;
  if (given.type == VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR)
    return {{given.generalShader, kUnused, kUnused, kUnused}};
  const bool is_procedural = given.type == VK_RAY_TRACING_SHADER_GROUP_TYPE_PROCEDURAL_HIT_GROUP_KHR;
  return {{kUnused, given.closestHitShader, given.anyHitShader, is_procedural ? given.intersectionShader : kUnused}};
}

uint32_t ray_flags_of(VkPipelineCreateFlags2 flags) {
  return (flags & VK_PIPELINE_CREATE_2_RAY_TRACING_SKIP_TRIANGLES_BIT_KHR ? jit::ray_flag::kSkipTriangles : 0) |
         (flags & VK_PIPELINE_CREATE_2_RAY_TRACING_SKIP_AABBS_BIT_KHR ? jit::ray_flag::kSkipBoxes : 0);
}

std::span<const ShaderGroup> groups_of(VkPipeline pipeline, uint32_t first, uint32_t count) {
  const std::span groups = from_handle(pipeline)->groups().groups();
  if (uint64_t{first} + count > groups.size()) throw Error(VK_ERROR_UNKNOWN, "the pipeline has no such shader group");
  return groups.subspan(first, count);
}

}  // namespace

Pipeline::Pipeline(StageLoader& loader, const VkRayTracingPipelineCreateInfoKHR& info) : stages_(jit::kRayStages) {
  for (uint32_t i = 0; i < info.stageCount; ++i) {
    if (!(info.pStages[i].stage & jit::kRayStages)) {
      throw Error(VK_ERROR_UNKNOWN, "a ray-tracing pipeline has a stage of another kind");
    }
    shaders_.push_back(loader.load(info.pStages[i], i, info.layout));
  }
  std::vector<ShaderGroup> groups(info.groupCount);
  std::ranges::transform(std::span(info.pGroups, info.groupCount), groups.begin(), read_group);
  for (uint32_t i = 0; info.pLibraryInfo && i < info.pLibraryInfo->libraryCount; ++i) {
    const Pipeline& library = *from_handle(info.pLibraryInfo->pLibraries[i]);
    for (ShaderGroup group : library.groups().groups()) {
      for (uint32_t& shader : group.shaders)
        shader += shader != ShaderGroup::kUnused ? static_cast<uint32_t>(shaders_.size()) : 0;
      groups.push_back(group);
    }
    shaders_.insert(shaders_.end(), library.shaders_.begin(), library.shaders_.end());
  }
  std::vector<jit::Shader*> shaders(shaders_.size());
  std::ranges::transform(shaders_, shaders.begin(), [](const auto& shader) { return shader.get(); });
  groups_ = std::make_shared<rays::ShaderGroups>(std::move(shaders), std::move(groups),
                                                 info.maxPipelineRayRecursionDepth, ray_flags_of(pipeline_flags(info)));
  for (uint32_t i = 0;
       (pipeline_flags(info) & VK_PIPELINE_CREATE_2_RAY_TRACING_SHADER_GROUP_HANDLE_CAPTURE_REPLAY_BIT_KHR) &&
       i < info.groupCount;
       ++i) {
    const void* const captured = info.pGroups[i].pShaderGroupCaptureReplayHandle;
    if (captured && std::memcmp(captured, groups_->groups()[i].handle.data(), rays::kHandleBytes) != 0) {
      throw Error(VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS,
                  "a shader group is replayed with other shaders than it was captured with");
    }
  }
  captured_ = loader.captured();
  tell_observers(&ObjectObserver::created_pipeline, *this, std::span(info.pStages, info.stageCount), info.pNext);
}

const rays::ShaderGroups& Pipeline::groups() const {
  if (!groups_) throw Error(VK_ERROR_UNKNOWN, "the pipeline is not for ray tracing");
  return *groups_;
}

VkResult entry::GetRayTracingShaderGroupHandlesKHR(VkDevice, VkPipeline pipeline, uint32_t first, uint32_t count,
                                                   size_t size, void* data) {
  if (size / rays::kHandleBytes < count)
    throw Error(VK_ERROR_UNKNOWN, "there is no room for the shader groups' handles");
  auto* out = static_cast<std::byte*>(data);
  for (const ShaderGroup& group : groups_of(pipeline, first, count)) {
    out = std::ranges::copy(std::as_bytes(std::span(group.handle)), out).out;
  }
  return VK_SUCCESS;
}

VkResult entry::GetRayTracingCaptureReplayShaderGroupHandlesKHR(VkDevice device, VkPipeline pipeline, uint32_t first,
                                                                uint32_t count, size_t size, void* data) {
  return GetRayTracingShaderGroupHandlesKHR(device, pipeline, first, count, size, data);
}

VkDeviceSize entry::GetRayTracingShaderGroupStackSizeKHR(VkDevice, VkPipeline pipeline, uint32_t group,
                                                         VkShaderGroupShaderKHR role) {
  const ShaderGroup& found = groups_of(pipeline, group, 1).front();
  const uint32_t shader = found.shaders[role % found.shaders.size()];
  return shader != ShaderGroup::kUnused ? from_handle(pipeline)->shaders()[shader]->info().private_bytes : 0;
}

}  // namespace scoria::icd
