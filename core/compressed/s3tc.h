// Decoders of BC1 to BC5. Each value is the real number that the format defines, rounded once.
#pragma once

#include "core/compressed/block.h"

namespace scoria::compressed {

// To R8G8B8A8.
BlockDecoder decode_bc1_rgb, decode_bc1_rgba, decode_bc2, decode_bc3;
// To R16 and R16G16.
BlockDecoder decode_bc4_unorm, decode_bc4_snorm, decode_bc5_unorm, decode_bc5_snorm;

}  // namespace scoria::compressed
