// Ray-tracing pipelines, each with its binding table.
#pragma once

#include <array>

#include "examples/kit/camera.h"
#include "examples/kit/commands.h"

namespace kit {

struct ShaderGroup {
  std::vector<Shader> shaders{};
  // It follows the handle in the group's record.
  Vec4 data{};
};

struct RayDesc {
  Shader generation{};
  std::vector<ShaderGroup> misses{};
  std::vector<ShaderGroup> hits{};
  std::vector<ShaderGroup> callables{};
  std::vector<Binding> bindings{};
  uint32_t recursion = 1;
  // Called last, to change what the fields above cannot say.
  std::function<void(VkRayTracingPipelineCreateInfoKHR&)> adjust{};
};

struct RayPipeline : Pipeline {
  // In the order of RayDesc, as the groups are.
  std::array<VkStridedDeviceAddressRegionKHR, 4> regions{};
  Buffer table{};
  PFN_vkCmdTraceRaysKHR trace_rays = nullptr;

  // Once it is bound.
  void trace(Commands& commands, uint32_t width, uint32_t height = 1, uint32_t depth = 1) const;
};

RayPipeline make_ray_pipeline(const Device& device, const RayDesc& desc);

}  // namespace kit
