#include "shader_jit/abi/stage_name.h"

namespace scoria::jit {

const char* stage_name(VkShaderStageFlagBits stage) {
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT:
      return "vertex";
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT:
      return "tessellation control";
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT:
      return "tessellation evaluation";
    case VK_SHADER_STAGE_GEOMETRY_BIT:
      return "geometry";
    case VK_SHADER_STAGE_FRAGMENT_BIT:
      return "fragment";
    case VK_SHADER_STAGE_COMPUTE_BIT:
      return "compute";
    case VK_SHADER_STAGE_TASK_BIT_EXT:
      return "task";
    case VK_SHADER_STAGE_MESH_BIT_EXT:
      return "mesh";
    case VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI:
      return "cluster culling";
    case VK_SHADER_STAGE_RAYGEN_BIT_KHR:
      return "ray generation";
    case VK_SHADER_STAGE_INTERSECTION_BIT_KHR:
      return "intersection";
    case VK_SHADER_STAGE_ANY_HIT_BIT_KHR:
      return "any-hit";
    case VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR:
      return "closest-hit";
    case VK_SHADER_STAGE_MISS_BIT_KHR:
      return "miss";
    case VK_SHADER_STAGE_CALLABLE_BIT_KHR:
      return "callable";
    default:
      return "unsupported";
  }
}

}  // namespace scoria::jit
