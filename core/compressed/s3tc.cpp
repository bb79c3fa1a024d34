#include "core/compressed/s3tc.h"

#include <algorithm>
#include <limits>

namespace scoria::compressed {
namespace {

// Halves go away from zero.
constexpr int32_t divide_rounded(int32_t value, int32_t divisor) {
  return (value + (value < 0 ? -divisor : divisor) / 2) / divisor;
}

// The mean of two R5G6B5 colours, taken kFirst and kSecond times.
template <int32_t kFirst, int32_t kSecond>
Rgba8 mix_colors(uint32_t first, uint32_t second) {
  const auto channel = [&](uint32_t offset, uint32_t bits) {
    const auto sum = static_cast<int32_t>(kFirst * field(first, offset, bits) + kSecond * field(second, offset, bits));
    return static_cast<uint8_t>(divide_rounded(sum * 255, (kFirst + kSecond) * ((1 << bits) - 1)));
  };
  return {channel(11, 5), channel(5, 6), channel(0, 5), 255};
}

// What the last palette entry is when the first endpoint is not the greater.
enum class Fourth : uint8_t { Mixed, Black, Transparent };

void decode_colors(const std::byte* block, Fourth fourth, std::byte* texels) {
  const uint32_t first = load<uint16_t>(block);
  const uint32_t second = load<uint16_t>(block + 2);
  std::array<Rgba8, 4> palette = {mix_colors<1, 0>(first, second), mix_colors<0, 1>(first, second)};
  if (first > second || fourth == Fourth::Mixed) {
    palette[2] = mix_colors<2, 1>(first, second);
    palette[3] = mix_colors<1, 2>(first, second);
  } else {
    palette[2] = mix_colors<1, 1>(first, second);
    palette[3][3] = fourth == Fourth::Black ? 255 : 0;
  }
  const auto indices = load<uint32_t>(block + 4);
  for (uint32_t i = 0; i < 16; ++i) store(texels, i, palette[field(indices, 2 * i, 2)]);
}

// One channel with two endpoints of type Code and 3-bit indices, to every `stride`th Value.
template <typename Code, typename Value>
void decode_ramp(const std::byte* block, std::byte* values, uint32_t stride) {
  constexpr int32_t kCodeOne = std::numeric_limits<Code>::max();
  constexpr int32_t kOne = std::numeric_limits<Value>::max();
  const bool eight_steps = load<Code>(block) > load<Code>(block + 1);
  const int32_t first = std::max<int32_t>(load<Code>(block), -kCodeOne);
  const int32_t second = std::max<int32_t>(load<Code>(block + 1), -kCodeOne);
  const auto mix = [&](int32_t step, int32_t steps) {
    return static_cast<Value>(divide_rounded((first * (steps - step) + second * step) * kOne, steps * kCodeOne));
  };
  std::array<Value, 8> palette = {mix(0, 1), mix(1, 1)};
  if (eight_steps) {
    for (int32_t step = 1; step < 7; ++step) palette[step + 1] = mix(step, 7);
  } else {
    for (int32_t step = 1; step < 5; ++step) palette[step + 1] = mix(step, 5);
    palette[6] = static_cast<Value>(std::numeric_limits<Value>::is_signed ? -kOne : 0);
    palette[7] = kOne;
  }
  const auto bits = load<uint64_t>(block);
  for (uint32_t i = 0; i < 16; ++i) store(values, i * stride, palette[field(bits, 16 + 3 * i, 3)]);
}

}  // namespace

void decode_bc1_rgb(const std::byte* block, BlockSize, std::byte* texels) {
  decode_colors(block, Fourth::Black, texels);
}

void decode_bc1_rgba(const std::byte* block, BlockSize, std::byte* texels) {
  decode_colors(block, Fourth::Transparent, texels);
}

void decode_bc2(const std::byte* block, BlockSize, std::byte* texels) {
  decode_colors(block + 8, Fourth::Mixed, texels);
  const auto alphas = load<uint64_t>(block);
  for (uint32_t i = 0; i < 16; ++i) store(texels, 4 * i + 3, static_cast<uint8_t>(field(alphas, 4 * i, 4) * 17));
}

void decode_bc3(const std::byte* block, BlockSize, std::byte* texels) {
  decode_colors(block + 8, Fourth::Mixed, texels);
  decode_ramp<uint8_t, uint8_t>(block, texels + 3, 4);
}

void decode_bc4_unorm(const std::byte* block, BlockSize, std::byte* texels) {
  decode_ramp<uint8_t, uint16_t>(block, texels, 1);
}

void decode_bc4_snorm(const std::byte* block, BlockSize, std::byte* texels) {
  decode_ramp<int8_t, int16_t>(block, texels, 1);
}

void decode_bc5_unorm(const std::byte* block, BlockSize, std::byte* texels) {
  decode_ramp<uint8_t, uint16_t>(block, texels, 2);
  decode_ramp<uint8_t, uint16_t>(block + 8, texels + 2, 2);
}

void decode_bc5_snorm(const std::byte* block, BlockSize, std::byte* texels) {
  decode_ramp<int8_t, int16_t>(block, texels, 2);
  decode_ramp<int8_t, int16_t>(block + 8, texels + 2, 2);
}

}  // namespace scoria::compressed
