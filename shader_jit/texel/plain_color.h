// Engines bind a few texels of one colour where a material has no texture. Any filter of those gives that colour.
#pragma once

#include <utility>

#include "shader_jit/texel/image_request.h"

namespace scoria::jit {

// For a view with ImageKey::few_texels: the word of its first texel, and a scalar Bool that says whether all are equal.
std::pair<Val, Val> find_plain_color(const ImageRequest& request);

}  // namespace scoria::jit
