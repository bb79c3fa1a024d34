// The graphics stages, and where the state keeps the shader of each.
#pragma once

#include "pipeline/graphics_state.h"

namespace scoria::icd {

struct GraphicsStage {
  VkShaderStageFlagBits bit;
  jit::Shader* pipeline::Shaders::* slot;
};

inline constexpr GraphicsStage kGraphicsStages[] = {
    {VK_SHADER_STAGE_VERTEX_BIT, &pipeline::Shaders::vertex},
    {VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, &pipeline::Shaders::tess_control},
    {VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, &pipeline::Shaders::tess_evaluation},
    {VK_SHADER_STAGE_GEOMETRY_BIT, &pipeline::Shaders::geometry},
    {VK_SHADER_STAGE_TASK_BIT_EXT, &pipeline::Shaders::task},
    {VK_SHADER_STAGE_MESH_BIT_EXT, &pipeline::Shaders::mesh},
    {VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI, &pipeline::Shaders::cluster_culling},
    {VK_SHADER_STAGE_FRAGMENT_BIT, &pipeline::Shaders::fragment},
};

}  // namespace scoria::icd
