// Moves texels between memory and the words of texel/codec.h. Loads may read kTexelReadSlack bytes too far.
#pragma once

#include <cstdint>
#include <utility>

#include "shader_jit/texel/codec.h"

namespace scoria::jit {

// Lane i is the texel at `base` + offsets[i] bytes.
TexelWords gather_texels(const FormatInfo& format, Val base, Val offsets);
// The same in little code, for where it seldom runs.
TexelWords gather_texels_compactly(const FormatInfo& format, Val base, Val offsets);
// That texel and the one after it, of 1, 2, 4 or 8 bytes, in one load for each lane.
std::pair<TexelWords, TexelWords> gather_texel_pairs(const FormatInfo& format, Val base, Val offsets);
// Writes just the texels' bytes, in rising lane order.
void scatter_texels(const FormatInfo& format, Val base, Val offsets, const TexelWords& words, Val mask);

// Neighbouring texels of 1, 2, 4, 8 or 16 bytes as they lie in memory: one vector of U8, U16 or U32.
Type packed_type(const FormatInfo& format, uint32_t texels);
TexelWords unpack_texels(const FormatInfo& format, Val packed);
Val pack_texels(const FormatInfo& format, const TexelWords& words);

}  // namespace scoria::jit
