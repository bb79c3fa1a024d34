// Spreads the workgroups of a compute dispatch over the workers.
#pragma once

#include "pipeline/context.h"
#include "pipeline/graphics_state.h"
#include "shader_jit/shader.h"

namespace scoria::pipeline {

// Complete when it returns. Throws Error if the shader cannot be compiled.
void run_dispatch(jit::Shader& shader, const Bindings& bindings, const Dispatch& dispatch);

}  // namespace scoria::pipeline
