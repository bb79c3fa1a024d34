// Generates the compute routine (shader_jit/abi/compute.h).
#pragma once

#include <span>

#include "shader_jit/abi/resources.h"
#include "shader_jit/codegen/value.h"
#include "shader_jit/ir/ir.h"
#include "shader_jit/texel/image_access.h"

namespace scoria::jit {

// `args` is the routine's parameter.
void emit_compute_routine(const ir::Shader& shader, std::span<const SetLayout> set_layouts, ImageEmitter& images,
                          Val args);

}  // namespace scoria::jit
