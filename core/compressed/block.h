// What the decoders of all compressed formats share: their signature, and reading the bits of a block.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "core/common/unaligned.h"

namespace scoria::compressed {

inline constexpr uint32_t kMaxBlockTexels = 12 * 12;

struct BlockSize {
  uint32_t width = 4;
  uint32_t height = 4;
};

// Writes the texels of one block, in tightly packed rows. Any bits are allowed in `block`.
using BlockDecoder = void(const std::byte* block, BlockSize size, std::byte* texels);

using Rgba8 = std::array<uint8_t, 4>;
using Rgba16 = std::array<uint16_t, 4>;

inline constexpr uint16_t kHalfOne = 0x3c00;

template <typename T>
void store(std::byte* elements, size_t index, const T& value) {
  std::memcpy(elements + index * sizeof value, &value, sizeof value);
}

// `count` is below 32.
template <typename Word>
constexpr uint32_t field(Word word, uint32_t first, uint32_t count) {
  return static_cast<uint32_t>(word >> first) & ((1u << count) - 1);
}

constexpr int32_t sign_extend(uint32_t value, uint32_t bits) {
  return static_cast<int32_t>(value << (32 - bits)) >> (32 - bits);
}

// Widens a value by repeating its bits. `from` is not zero.
constexpr uint32_t replicate(uint32_t value, uint32_t from, uint32_t to) {
  uint32_t result = value << (to - from);
  for (uint32_t filled = from; filled < to; filled *= 2) result |= result >> filled;
  return result;
}

// Hands out bits from the lowest up, and zeros after the last.
class BitReader {
 public:
  explicit BitReader(__uint128_t bits) : bits_(bits) {}

  uint32_t take(uint32_t count) {
    const uint32_t value = field(bits_, 0, count);
    bits_ >>= count % 32;
    return value;
  }

 private:
  __uint128_t bits_;
};

}  // namespace scoria::compressed
