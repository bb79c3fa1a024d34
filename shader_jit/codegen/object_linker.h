// Turns the ELF object that LLVM writes into flat code. Private to shader_jit/codegen.
#pragma once

#include <span>

#include "shader_jit/codegen/module.h"

namespace scoria::jit {

// Throws Error if the object needs any outside symbol.
MachineCode link_object(std::span<const char> object);

}  // namespace scoria::jit
