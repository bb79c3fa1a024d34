// How generated code reads a compressed image. It makes sure that the slices it needs are decoded, and then reads them
// as it would any image. Where they cannot be, a second routine does the same arithmetic on texels that the host
// decodes one by one, so the bits are the same.
#pragma once

#include "core/common/function_ref.h"
#include "shader_jit/texel/image_request.h"

namespace scoria::jit {

struct NeededTexels {
  Val levels;  // U32, with a bit for each; not 0
  Val layer;   // I32, within the view; absent for all. In a cube, that of the first face.
};

// The bit of an I32 level, or of the first if that is absent.
Val level_bit(Val level);

// The results of `access`, which is given the request that it is to read through.
Channels with_decoded_texels(const ImageRequest& request, const NeededTexels& needed,
                             FunctionRef<Channels(const ImageRequest& ready)> access);

// For a request whose operation is `from_blocks`. The operands are I32, and absent ones are 0.
TexelWords read_from_blocks(const ImageRequest& request, Val level, Val slice, Val x, Val y);

}  // namespace scoria::jit
