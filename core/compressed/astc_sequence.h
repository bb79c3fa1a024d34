// ASTC's integer sequences, in which both endpoints and weights are stored, and the values that their integers stand
// for.
#pragma once

#include <cstdint>
#include <span>

namespace scoria::compressed::astc {

// A range is an index into the 21 numbers of levels that a sequence can have: 2, 3, 4, 5, 6, 8, 10, 12 and so on to
// 256.
inline constexpr uint32_t kSmallestColorRange = 4;
inline constexpr uint32_t kLargestColorRange = 20;

uint32_t sequence_bits(uint32_t range, uint32_t count);

// Each fills `values` from a sequence that starts at bit 0 and is shorter than 128 bits.
void read_colors(__uint128_t bits, uint32_t range, std::span<uint8_t> values);   // 0 to 255
void read_weights(__uint128_t bits, uint32_t range, std::span<uint8_t> values);  // 0 to 64; `range` is below 12

}  // namespace scoria::compressed::astc
