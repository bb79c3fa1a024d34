// Shaders from source text, compiled while the test runs by glslangValidator and spirv-as.
// Results are kept in the build tree. A source that does not compile throws, with the compiler's messages.
#pragma once

#include <string_view>

#include "examples/kit/pipeline.h"

namespace scoria::test {

// "#version 460" is put in front of a source that has no #version. `target` is a value of --target-env.
kit::Shader glsl(VkShaderStageFlagBits stage, std::string_view source, std::string_view target = "vulkan1.2");
kit::Shader spirv_assembly(VkShaderStageFlagBits stage, std::string_view source, std::string_view target = "vulkan1.2");

// The same for Vulkan 1.3, by compilers that know recent extensions.
kit::Shader recent_glsl(VkShaderStageFlagBits stage, std::string_view source);
kit::Shader recent_spirv_assembly(VkShaderStageFlagBits stage, std::string_view source);

inline kit::Shader vert(std::string_view source) { return glsl(VK_SHADER_STAGE_VERTEX_BIT, source); }
inline kit::Shader tesc(std::string_view source) { return glsl(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, source); }
inline kit::Shader tese(std::string_view source) { return glsl(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, source); }
inline kit::Shader geom(std::string_view source) { return glsl(VK_SHADER_STAGE_GEOMETRY_BIT, source); }
inline kit::Shader task(std::string_view source) { return glsl(VK_SHADER_STAGE_TASK_BIT_EXT, source); }
inline kit::Shader mesh(std::string_view source) { return glsl(VK_SHADER_STAGE_MESH_BIT_EXT, source); }
inline kit::Shader frag(std::string_view source) { return glsl(VK_SHADER_STAGE_FRAGMENT_BIT, source); }
inline kit::Shader comp(std::string_view source) { return glsl(VK_SHADER_STAGE_COMPUTE_BIT, source); }

// Three vertices that cover the viewport at depth 0. Location 0 is a vec2 that runs from 0 to 1 across it.
kit::Shader fullscreen_vert();

}  // namespace scoria::test
