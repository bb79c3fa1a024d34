// The IR as text, for people and tests.
#pragma once

#include <string>

#include "shader_jit/ir/ir.h"

namespace scoria::ir {

std::string print(const Shader& shader);

}  // namespace scoria::ir
