// Generates a shader's structured control for a vector of invocations: branches where the lanes agree, and masks where
// they may not.
#pragma once

#include "shader_jit/emit/address_spaces.h"
#include "shader_jit/emit/body.h"

namespace scoria::jit {

// As emit_body(), with the shapes of all built-ins given in `body`. `active` is a vector.
Val emit_regions(const Body& body, const Subgroup& subgroup, Val active, Val live);

}  // namespace scoria::jit
