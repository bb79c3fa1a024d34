// Converts texels between their stored bits and channel values in generated code, for every format that
// shader_jit/abi/descriptor.h accepts. Values may be scalars or have any number of lanes.
#pragma once

#include <array>
#include <cstdint>

#include "core/format/format.h"
#include "shader_jit/codegen/value.h"

namespace scoria::jit {

// The bits of a texel as texel_words() little-endian U32 words; the others are absent.
using TexelWords = std::array<Val, 4>;
// R, G, B and A, each of channel_type().
using Channels = std::array<Val, 4>;

inline uint32_t texel_words(const FormatInfo& format) { return (format.texel_bytes + 3u) / 4; }
// kU32 for Uint formats, kI32 for Sint formats, else kF32.
Type channel_type(const FormatInfo& format);

// Words may be of any 32-bit kind, and bits past the texel's end are ignored. Missing channels are constants from
// (0, 0, 0, 1). sRGB is made linear. Unused channels cost nothing.
Channels decode(const FormatInfo& format, const TexelWords& words);

// Channels of another 32-bit kind are taken as bits, scalars are broadcast, and an absent channel gives zero bits.
// Values are clamped to the format's range, NaN to 0 in fixed point, and rounded to nearest even as
// core/format/texel_codec.h does. Bits past the texel's end are 0. Not for the shared-exponent format.
TexelWords encode(const FormatInfo& format, const Channels& channels);

// The bits of each word that hold the channels in `channel_mask` (bit 0: R).
std::array<uint32_t, 4> channel_bits(const FormatInfo& format, uint32_t channel_mask);

}  // namespace scoria::jit
