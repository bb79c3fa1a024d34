// Decoders of ASTC's LDR profile. Illegal blocks, and texels with HDR endpoints, are magenta.
#pragma once

#include "core/compressed/block.h"

namespace scoria::compressed {

// To R16G16B16A16_SFLOAT, the precision that Vulkan asks for.
BlockDecoder decode_astc_unorm;
// To R8G8B8A8_SRGB.
BlockDecoder decode_astc_srgb;

}  // namespace scoria::compressed
