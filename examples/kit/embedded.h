// Shaders that were compiled at build time, by scoria_embed_shaders in examples/CMakeLists.txt.
#pragma once

#include <span>
#include <string_view>

#include "examples/kit/pipeline.h"

namespace kit {

struct EmbeddedShader {
  std::string_view name;
  VkShaderStageFlagBits stage;
  std::span<const uint32_t> code;
};

// The build generates this function for each program.
std::span<const EmbeddedShader> embedded_shaders();

// `name` is that of the source file, such as "model.vert".
inline Shader embedded_shader(std::string_view name) {
  for (const EmbeddedShader& shader : embedded_shaders()) {
    if (shader.name == name) return {shader.stage, {shader.code.begin(), shader.code.end()}};
  }
  throw std::invalid_argument("no shader is named " + std::string(name));
}

}  // namespace kit
