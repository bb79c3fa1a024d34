#include "core/compressed/etc2.h"

#include <algorithm>
#include <cstdlib>

namespace scoria::compressed {
namespace {

using Rgb = std::array<int32_t, 3>;
using Palette = std::array<Rgba8, 4>;

// The small and the large step from a half block's base colour.
constexpr int32_t kIntensitySteps[8][2] = {{2, 8},   {5, 17},  {9, 29},   {13, 42},
                                           {18, 60}, {24, 80}, {33, 106}, {47, 183}};
constexpr int32_t kPaintDistances[8] = {3, 6, 11, 16, 23, 32, 41, 64};
// The modifiers of EAC indices 4 to 7. Those of 0 to 3 are their complements, -1 - m.
constexpr int8_t kEacModifiers[16][4] = {{2, 5, 8, 14}, {2, 6, 9, 12}, {1, 4, 7, 12}, {1, 3, 5, 12},
                                         {2, 5, 7, 11}, {2, 6, 8, 10}, {3, 6, 7, 10}, {2, 4, 7, 10},
                                         {1, 5, 7, 9},  {1, 4, 7, 9},  {1, 3, 7, 9},  {1, 4, 6, 9},
                                         {2, 3, 6, 9},  {0, 1, 2, 9},  {3, 5, 7, 8},  {2, 4, 6, 8}};

uint64_t load_big_endian(const std::byte* block) { return __builtin_bswap64(load<uint64_t>(block)); }

// Blocks number their texels column by column.
uint32_t stored_position(uint32_t texel) { return texel % 4 * 4 + texel / 4; }

Rgb widen(uint32_t red, uint32_t green, uint32_t blue, uint32_t bits, uint32_t more_green_bits = 0) {
  return {static_cast<int32_t>(replicate(red, bits, 8)),
          static_cast<int32_t>(replicate(green, bits + more_green_bits, 8)),
          static_cast<int32_t>(replicate(blue, bits, 8))};
}

Rgba8 shifted(const Rgb& color, int32_t step) {
  const auto channel = [&](uint32_t c) { return static_cast<uint8_t>(std::clamp(color[c] + step, 0, 255)); };
  return {channel(0), channel(1), channel(2), 255};
}

Palette intensity_palette(const Rgb& base, uint32_t table, bool opaque) {
  const auto [small, large] = kIntensitySteps[table];
  return {shifted(base, opaque ? small : 0), shifted(base, large), shifted(base, -small), shifted(base, -large)};
}

Palette t_palette(uint64_t bits) {
  const Rgb first = widen(field(bits, 59, 2) << 2 | field(bits, 56, 2), field(bits, 52, 4), field(bits, 48, 4), 4);
  const Rgb second = widen(field(bits, 44, 4), field(bits, 40, 4), field(bits, 36, 4), 4);
  const int32_t distance = kPaintDistances[field(bits, 34, 2) << 1 | field(bits, 32, 1)];
  return {shifted(first, 0), shifted(second, distance), shifted(second, 0), shifted(second, -distance)};
}

Palette h_palette(uint64_t bits) {
  const Rgb first = widen(field(bits, 59, 4), field(bits, 56, 3) << 1 | field(bits, 52, 1),
                          field(bits, 51, 1) << 3 | field(bits, 47, 3), 4);
  const Rgb second = widen(field(bits, 43, 4), field(bits, 39, 4), field(bits, 35, 4), 4);
  const int32_t distance =
      kPaintDistances[field(bits, 34, 1) << 2 | field(bits, 32, 1) << 1 | (first >= second ? 1 : 0)];
  return {shifted(first, distance), shifted(first, -distance), shifted(second, distance), shifted(second, -distance)};
}

void decode_planar(uint64_t bits, std::byte* texels) {
  const Rgb origin = widen(field(bits, 57, 6), field(bits, 56, 1) << 6 | field(bits, 49, 6),
                           field(bits, 48, 1) << 5 | field(bits, 43, 2) << 3 | field(bits, 39, 3), 6, 1);
  const Rgb right = widen(field(bits, 34, 5) << 1 | field(bits, 32, 1), field(bits, 25, 7), field(bits, 19, 6), 6, 1);
  const Rgb below = widen(field(bits, 13, 6), field(bits, 6, 7), field(bits, 0, 6), 6, 1);
  for (int32_t i = 0; i < 16; ++i) {
    const auto channel = [&](uint32_t c) {
      return origin[c] + ((i % 4 * (right[c] - origin[c]) + i / 4 * (below[c] - origin[c]) + 2) >> 2);
    };
    store(texels, i, shifted({channel(0), channel(1), channel(2)}, 0));
  }
}

// With `punch_through`, the bit that otherwise chooses differential colours says that the block is opaque.
void decode_colors(const std::byte* block, bool punch_through, std::byte* texels) {
  const uint64_t bits = load_big_endian(block);
  const bool differential = punch_through || field(bits, 33, 1);
  const bool opaque = !punch_through || field(bits, 33, 1);
  std::array<uint32_t, 3> first;
  std::array<uint32_t, 3> second;
  for (uint32_t c = 0; c < 3; ++c) {
    const uint32_t code = field(bits, 56 - 8 * c, 8);
    first[c] = code >> (differential ? 3 : 4);
    second[c] = differential ? first[c] + sign_extend(code & 7, 3) : code & 15;
  }

  // A difference that takes a channel out of range selects another mode.
  std::array<Palette, 2> halves;
  if (second[0] > 31) {
    halves.fill(t_palette(bits));
  } else if (second[1] > 31) {
    halves.fill(h_palette(bits));
  } else if (second[2] > 31) {
    decode_planar(bits, texels);
    return;
  } else {
    const uint32_t width = differential ? 5 : 4;
    halves = {intensity_palette(widen(first[0], first[1], first[2], width), field(bits, 37, 3), opaque),
              intensity_palette(widen(second[0], second[1], second[2], width), field(bits, 34, 3), opaque)};
  }
  if (!opaque) halves[0][2] = halves[1][2] = {};

  const bool stacked = field(bits, 32, 1);
  for (uint32_t i = 0; i < 16; ++i) {
    const uint32_t position = stored_position(i);
    store(texels, i,
          halves[(stacked ? i : position) / 8][field(bits, 16 + position, 1) << 1 | field(bits, position, 1)]);
  }
}

// Writes `value(base code, multiplier, modifier)` of each texel to every `stride`th element.
template <typename Value>
void decode_eac(const std::byte* block, std::byte* values, uint32_t stride, Value value) {
  const uint64_t bits = load_big_endian(block);
  std::array<decltype(value(0, 0, 0)), 8> palette;
  for (uint32_t i = 0; i < 8; ++i) {
    const int32_t step = kEacModifiers[field(bits, 48, 4)][i % 4];
    palette[i] = value(field(bits, 56, 8), static_cast<int32_t>(field(bits, 52, 4)), i < 4 ? -1 - step : step);
  }
  for (uint32_t i = 0; i < 16; ++i) store(values, i * stride, palette[field(bits, 45 - 3 * stored_position(i), 3)]);
}

constexpr auto kAlpha = [](uint32_t base, int32_t multiplier, int32_t modifier) {
  return static_cast<uint8_t>(std::clamp(static_cast<int32_t>(base) + multiplier * modifier, 0, 255));
};

constexpr auto kUnsigned11 = [](uint32_t base, int32_t multiplier, int32_t modifier) {
  const int32_t value = static_cast<int32_t>(base) * 8 + 4 + std::max(multiplier * 8, 1) * modifier;
  return static_cast<uint16_t>(replicate(std::clamp(value, 0, 2047), 11, 16));
};

constexpr auto kSigned11 = [](uint32_t base, int32_t multiplier, int32_t modifier) {
  const int32_t value = std::max(sign_extend(base, 8), -127) * 8 + std::max(multiplier * 8, 1) * modifier;
  const auto size = static_cast<int32_t>(replicate(std::min(std::abs(value), 1023), 10, 15));
  return static_cast<int16_t>(value < 0 ? -size : size);
};

}  // namespace

void decode_etc2_rgb(const std::byte* block, BlockSize, std::byte* texels) { decode_colors(block, false, texels); }

void decode_etc2_rgb_a1(const std::byte* block, BlockSize, std::byte* texels) { decode_colors(block, true, texels); }

void decode_etc2_rgba(const std::byte* block, BlockSize, std::byte* texels) {
  decode_colors(block + 8, false, texels);
  decode_eac(block, texels + 3, 4, kAlpha);
}

void decode_eac_r_unorm(const std::byte* block, BlockSize, std::byte* texels) {
  decode_eac(block, texels, 1, kUnsigned11);
}

void decode_eac_r_snorm(const std::byte* block, BlockSize, std::byte* texels) {
  decode_eac(block, texels, 1, kSigned11);
}

void decode_eac_rg_unorm(const std::byte* block, BlockSize, std::byte* texels) {
  decode_eac(block, texels, 2, kUnsigned11);
  decode_eac(block + 8, texels + 2, 2, kUnsigned11);
}

void decode_eac_rg_snorm(const std::byte* block, BlockSize, std::byte* texels) {
  decode_eac(block, texels, 2, kSigned11);
  decode_eac(block + 8, texels + 2, 2, kSigned11);
}

}  // namespace scoria::compressed
