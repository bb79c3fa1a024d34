// Loads the up to 2x2 texels that each lane's filter reads in one slice of one level.
#pragma once

#include <array>
#include <optional>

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

// With `seldom`, the code is short and slow.
TapWords load_footprint(const ImageRequest& request, const Footprint& footprint, bool seldom = false);

// Whether the two taps of a row can be neighbours in memory.
bool has_rows_of_pairs(const ImageRequest& request, const Footprint& footprint);
// The offsets of each row's first tap, as gathers take them.
std::array<Val, 2> pair_offsets(const ImageRequest& request, const Footprint& footprint);
// A Bool: a row's taps are not neighbours in memory, or some tap lies on another face. Absent for never.
Val has_strays(const Footprint& footprint);

}  // namespace scoria::jit
