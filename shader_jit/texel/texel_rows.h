// Filters texels of four floats as they lie in memory: a row's two taps are one vector of eight, and only the results
// are transposed into channels. With registers of 256 bits, that takes half the instructions of transposing the taps.
#pragma once

#include "shader_jit/texel/filter.h"
#include "shader_jit/texel/footprint.h"

namespace scoria::jit {

bool suits_texel_rows(const ImageRequest& request, const Filter& filter, const Footprint& footprint);

// What Filter::mix_taps() gives for a footprint without strays or borders, wherever the result is not NaN.
Filter::Value mix_texel_rows(const ImageRequest& request, const Filter& filter, const Footprint& footprint);

}  // namespace scoria::jit
