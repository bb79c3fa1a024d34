// Checks a shader against what the stages can run, and sums it up for the fixed-function code.
#pragma once

#include <cstdint>
#include <span>

#include "shader_jit/abi/resources.h"
#include "shader_jit/abi/shader_info.h"
#include "shader_jit/ir/ir.h"

namespace scoria::jit {

// Throws Error if the shader uses a descriptor that the layouts lack, or declares more outputs than a stage can hold.
void check_shader(const ir::Reflection& shader, std::span<const SetLayout> set_layouts);

ShaderInfo describe_shader(const ir::Shader& shader, std::span<const SetLayout> set_layouts);

}  // namespace scoria::jit
