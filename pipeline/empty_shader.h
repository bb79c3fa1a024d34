// A fragment shader that does nothing, for draws whose fixed-function state writes a colour by itself.
#pragma once

#include <memory>

#include "shader_jit/shader.h"

namespace scoria::pipeline {

std::shared_ptr<jit::Shader> make_empty_fragment_shader();

}  // namespace scoria::pipeline
