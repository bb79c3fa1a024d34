// Decoders of ETC2 and EAC.
#pragma once

#include "core/compressed/block.h"

namespace scoria::compressed {

// To R8G8B8A8.
BlockDecoder decode_etc2_rgb, decode_etc2_rgb_a1, decode_etc2_rgba;
// To R16 and R16G16.
BlockDecoder decode_eac_r_unorm, decode_eac_r_snorm, decode_eac_rg_unorm, decode_eac_rg_snorm;

}  // namespace scoria::compressed
