// Generates the routine of one part of a shader. Its argument is a PartHeader.
#pragma once

#include <span>

#include "core/base/hash.h"
#include "shader_jit/ir/ir.h"
#include "shader_jit/texel/image_access.h"

namespace scoria::jit {

// Of all that emit_part_routine() reads of the first two.
Hash128 hash_part(const ir::Shader& part, std::span<const SetLayout> set_layouts);

void emit_part_routine(const ir::Shader& part, std::span<const SetLayout> set_layouts, ImageEmitter& images, Val frame);

}  // namespace scoria::jit
