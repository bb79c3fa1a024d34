// The sRGB transfer function for 8-bit channels, exactly rounded, from tables that the compiler computes.
#pragma once

#include <array>
#include <cstdint>

namespace scoria {

const std::array<float, 256>& srgb_to_linear_table();

// The code whose sRGB value is nearest to that of `linear`. NaN gives 0.
uint8_t linear_to_srgb8(float linear);

// The same with one look-up, for vector code. With `bits` those of a float clamped to [kSrgbEncodeMin, 1], the code is
//   (table[(bits - kSrgbEncodeMinBits) >> 16] + (bits & 0xffff)) >> 16.
inline constexpr float kSrgbEncodeMin = 0x1p-13f;
inline constexpr uint32_t kSrgbEncodeMinBits = (127 - 13) << 23;
using SrgbEncodeTable = std::array<uint32_t, 13 * 128 + 1>;
const SrgbEncodeTable& linear_to_srgb_table();

}  // namespace scoria
