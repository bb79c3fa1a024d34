// Generates the blend operations of VK_EXT_blend_operation_advanced.
#pragma once

#include "shader_jit/abi/fragment.h"
#include "shader_jit/texel/codec.h"

namespace scoria::jit {

// All channels are F32. `key.advanced` is set.
Channels blend_advanced(const ColorKey& key, const Channels& source, const Channels& destination);

}  // namespace scoria::jit
