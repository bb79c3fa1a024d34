// The Catmull-Rom filter along one axis.
#pragma once

#include <array>

#include "shader_jit/texel/filter.h"
#include "shader_jit/texel/wrap.h"

namespace scoria::jit {

// Four neighbouring texels, as two pairs. Each has the weight of a linear filter between the middle two.
using CubicTaps = std::array<AxisTaps, 2>;

CubicTaps find_cubic_taps(Axis axis, Val reduced, Val size, Val sub_texels);

// The values are not packed. `reduction` is a VkSamplerReductionMode.
Filter::Value mix_cubic(const std::array<Filter::Value, 4>& taps, Val weight, uint32_t reduction);

}  // namespace scoria::jit
