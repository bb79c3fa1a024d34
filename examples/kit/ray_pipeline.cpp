#include "examples/kit/ray_pipeline.h"

#include <cstring>
#include <deque>

#include "examples/kit/pipeline_parts.h"

namespace kit {
namespace {

// Vulkan fixes the first, and allows no larger alignment than the second.
constexpr size_t kHandleBytes = 32;
constexpr size_t kRecordBytes = 64;

void add_to_group(VkRayTracingShaderGroupCreateInfoKHR& group, VkShaderStageFlagBits stage, uint32_t index) {
  if (stage == VK_SHADER_STAGE_INTERSECTION_BIT_KHR) {
    group.type = VK_RAY_TRACING_SHADER_GROUP_TYPE_PROCEDURAL_HIT_GROUP_KHR;
    group.intersectionShader = index;
  } else if (stage == VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR) {
    group.closestHitShader = index;
  } else if (stage == VK_SHADER_STAGE_ANY_HIT_BIT_KHR) {
    group.anyHitShader = index;
  } else {
    group.type = VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR;
    group.generalShader = index;
  }
}

}  // namespace

RayPipeline make_ray_pipeline(const Device& device, const RayDesc& desc) {
  const auto objects = std::make_shared<PipelineObjects>(device);
  objects->create_layout(desc.bindings);
  const std::array<std::vector<ShaderGroup>, 4> tables = {
      {{{{desc.generation}}}, desc.misses, desc.hits, desc.callables}};
  std::deque<Stage> stages;
  std::vector<VkPipelineShaderStageCreateInfo> stage_infos;
  std::vector<VkRayTracingShaderGroupCreateInfoKHR> groups;
  for (const std::vector<ShaderGroup>& table : tables) {
    for (const ShaderGroup& group : table) {
      groups.push_back({VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR, nullptr,
                        VK_RAY_TRACING_SHADER_GROUP_TYPE_TRIANGLES_HIT_GROUP_KHR, VK_SHADER_UNUSED_KHR,
                        VK_SHADER_UNUSED_KHR, VK_SHADER_UNUSED_KHR, VK_SHADER_UNUSED_KHR});
      for (const Shader& shader : group.shaders) {
        add_to_group(groups.back(), shader.stage, count(stages));
        stage_infos.push_back(stages.emplace_back(device, shader).info());
      }
    }
  }
  VkRayTracingPipelineCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
                                         .stageCount = count(stage_infos),
                                         .pStages = stage_infos.data(),
                                         .groupCount = count(groups),
                                         .pGroups = groups.data(),
                                         .maxPipelineRayRecursionDepth = desc.recursion,
                                         .layout = objects->layout};
  if (desc.adjust) desc.adjust(info);
  check(KIT_PROC(device, vkCreateRayTracingPipelinesKHR)(device, VK_NULL_HANDLE, VK_NULL_HANDLE, 1, &info, nullptr,
                                                         &objects->pipeline),
        "vkCreateRayTracingPipelinesKHR");

  RayPipeline pipeline{
      {objects->pipeline, VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, objects->layout, objects->set, objects},
      {},
      make_buffer(device, groups.size() * kRecordBytes),
      KIT_PROC(device, vkCmdTraceRaysKHR)};
  uint32_t number = 0;
  for (size_t i = 0; i < tables.size(); ++i) {
    if (tables[i].empty()) continue;
    pipeline.regions[i] = {pipeline.table.address + number * kRecordBytes, kRecordBytes,
                           tables[i].size() * kRecordBytes};
    for (const ShaderGroup& group : tables[i]) {
      std::byte* const record = &pipeline.table.as<std::byte>()[number * kRecordBytes];
      check(KIT_PROC(device, vkGetRayTracingShaderGroupHandlesKHR)(device, pipeline, number++, 1, kHandleBytes, record),
            "vkGetRayTracingShaderGroupHandlesKHR");
      std::memcpy(record + kHandleBytes, &group.data, sizeof group.data);
    }
  }
  return pipeline;
}

void RayPipeline::trace(Commands& commands, uint32_t width, uint32_t height, uint32_t depth) const {
  const auto& [generation, miss, hit, callable] = regions;
  trace_rays(commands, &generation, &miss, &hit, &callable, width, height, depth);
  commands.keep(table.owner);
}

}  // namespace kit
