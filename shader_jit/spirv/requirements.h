// The capabilities, extensions and execution modes that the front end implements.
#pragma once

#include <string>

#include "shader_jit/spirv/module.h"

namespace scoria::spirv {

// Names the capabilities and extensions that the module declares and the front end lacks. Empty if there are none.
std::string missing_requirements(const Module& module);

// For a mode that changes nothing in the shader's reflection. Refuses it by name, unless it is a hint or asks for what
// is always so.
void require_harmless_mode(spv::ExecutionMode mode);

}  // namespace scoria::spirv
