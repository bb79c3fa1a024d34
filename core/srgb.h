// The sRGB transfer function for 8-bit channels, exactly rounded, from tables that the compiler computes.
#pragma once

#include <array>
#include <cstdint>

namespace scoria {

const std::array<float, 256>& srgb_to_linear_table();

// The code whose sRGB value is nearest to that of `linear`. NaN gives 0.
uint8_t linear_to_srgb8(float linear);

}  // namespace scoria
