// Loads the up to 2x2 texels that each lane's filter reads in one slice of one level.
#pragma once

#include <array>
#include <optional>

#include "core/function_ref.h"
#include "shader_jit/texel/image_request.h"
#include "shader_jit/texel/wrap.h"

namespace scoria::jit {

struct Footprint {
  Level level;
  AxisTaps x;
  AxisTaps y;  // no index in a 1D image
  Val slice;   // I32, or absent; in a cube, that of the first face
  Val face;    // I32; only in a cube
  // Taps beyond the face come from its neighbours.
  bool seamless = false;
  // Of a cubic filter's 4x4 texels, which quarter this is along x and y: 0 or 1.
  std::optional<std::array<uint32_t, 2>> quarter;
};

// Tap (i, j) is at 2 * j + i. Those that the footprint lacks are absent.
using TapWords = std::array<TexelWords, 4>;

TapWords load_footprint(const ImageRequest& request, const Footprint& footprint);

// The taps that one of two ways of loading gives. `condition` is a scalar Bool.
TapWords choose_taps(const ImageRequest& request, const Footprint& footprint, Val condition,
                     FunctionRef<TapWords()> likely, FunctionRef<TapWords()> otherwise);

}  // namespace scoria::jit
