// Decoders of BC6H and BC7. A block with a reserved mode is black, and in BC7 transparent too.
#pragma once

#include "core/compressed/block.h"

namespace scoria::compressed {

// To R16G16B16A16_SFLOAT.
BlockDecoder decode_bc6h_ufloat, decode_bc6h_sfloat;
// To R8G8B8A8.
BlockDecoder decode_bc7;

}  // namespace scoria::compressed
