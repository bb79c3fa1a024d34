#include "core/compressed/bptc.h"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <utility>

namespace scoria::compressed {
namespace {

struct Partition {
  uint32_t subsets = 0;  // two bits for each texel
  uint32_t anchors = 1;  // a bit for each texel whose index is stored without its top bit
};

constexpr Partition kTwoSubsets[64] = {
    {0x50505050, 0x8001}, {0x40404040, 0x8001}, {0x54545454, 0x8001}, {0x54505040, 0x8001}, {0x50404000, 0x8001},
    {0x55545450, 0x8001}, {0x55545040, 0x8001}, {0x54504000, 0x8001}, {0x50400000, 0x8001}, {0x55555450, 0x8001},
    {0x55544000, 0x8001}, {0x54400000, 0x8001}, {0x55555440, 0x8001}, {0x55550000, 0x8001}, {0x55555500, 0x8001},
    {0x55000000, 0x8001}, {0x55150100, 0x8001}, {0x00004054, 0x0005}, {0x15010000, 0x0101}, {0x00405054, 0x0005},
    {0x00004050, 0x0005}, {0x15050100, 0x0101}, {0x05010000, 0x0101}, {0x40505054, 0x8001}, {0x00404050, 0x0005},
    {0x05010100, 0x0101}, {0x14141414, 0x0005}, {0x05141450, 0x0005}, {0x01155440, 0x0101}, {0x00555500, 0x0101},
    {0x15014054, 0x0005}, {0x05414150, 0x0005}, {0x44444444, 0x8001}, {0x55005500, 0x8001}, {0x11441144, 0x0041},
    {0x05055050, 0x0101}, {0x05500550, 0x0005}, {0x11114444, 0x0101}, {0x41144114, 0x8001}, {0x44111144, 0x8001},
    {0x15055054, 0x0005}, {0x01055040, 0x0101}, {0x05041050, 0x0005}, {0x05455150, 0x0005}, {0x14414114, 0x0005},
    {0x50050550, 0x8001}, {0x41411414, 0x8001}, {0x00141400, 0x0041}, {0x00041504, 0x0041}, {0x00105410, 0x0005},
    {0x10541000, 0x0041}, {0x04150400, 0x0101}, {0x50410514, 0x8001}, {0x41051450, 0x8001}, {0x05415014, 0x0005},
    {0x14054150, 0x0005}, {0x41050514, 0x8001}, {0x41505014, 0x8001}, {0x40011554, 0x8001}, {0x54150140, 0x8001},
    {0x50505500, 0x8001}, {0x00555050, 0x0005}, {0x15151010, 0x0005}, {0x54540404, 0x8001},
};

constexpr Partition kThreeSubsets[64] = {
    {0xaa685050, 0x8009}, {0x6a5a5040, 0x0109}, {0x5a5a4200, 0x8101}, {0x5450a0a8, 0x8009}, {0xa5a50000, 0x8101},
    {0xa0a05050, 0x8009}, {0x5555a0a0, 0x8009}, {0x5a5a5050, 0x8101}, {0xaa550000, 0x8101}, {0xaa555500, 0x8101},
    {0xaaaa5500, 0x8041}, {0x90909090, 0x8041}, {0x94949494, 0x8041}, {0xa4a4a4a4, 0x8021}, {0xa9a59450, 0x8009},
    {0x2a0a4250, 0x0109}, {0xa5945040, 0x8009}, {0x0a425054, 0x0109}, {0xa5a5a500, 0x8101}, {0x55a0a0a0, 0x8009},
    {0xa8a85454, 0x8009}, {0x6a6a4040, 0x0109}, {0xa4a45000, 0x8041}, {0x1a1a0500, 0x0501}, {0x0050a4a4, 0x0029},
    {0xaaa59090, 0x8101}, {0x14696914, 0x0141}, {0x69691400, 0x0441}, {0xa08585a0, 0x8101}, {0xaa821414, 0x8021},
    {0x50a4a450, 0x8401}, {0x6a5a0200, 0x8101}, {0xa9a58000, 0x8101}, {0x5090a0a8, 0x8009}, {0xa8a09050, 0x8009},
    {0x24242424, 0x0421}, {0x00aa5500, 0x0441}, {0x24924924, 0x0501}, {0x24499224, 0x0301}, {0x50a50a50, 0x8401},
    {0x500aa550, 0x8041}, {0xaaaa4444, 0x8009}, {0x66660000, 0x8101}, {0xa5a0a5a0, 0x8021}, {0x50a050a0, 0x8009},
    {0x69286928, 0x8041}, {0x44aaaa44, 0x8041}, {0x66666600, 0x8101}, {0xaa444444, 0x8009}, {0x54a854a8, 0x8009},
    {0x95809580, 0x8021}, {0x96969600, 0x8021}, {0xa85454a8, 0x8021}, {0x80959580, 0x8101}, {0xaa141414, 0x8021},
    {0x96960000, 0x8401}, {0xaaaa1414, 0x8021}, {0xa05050a0, 0x8401}, {0xa0a5a5a0, 0x8101}, {0x96000000, 0xa001},
    {0x40804080, 0x8009}, {0xa9a8a9a8, 0x9001}, {0xaaaaaa44, 0x8009}, {0x2a4a5254, 0x0109},
};

// By the width of an index less two, then by index; in 64ths.
constexpr uint8_t kWeights[3][16] = {
    {0, 21, 43, 64}, {0, 9, 18, 27, 37, 46, 55, 64}, {0, 4, 9, 13, 17, 21, 26, 30, 34, 38, 43, 47, 51, 55, 60, 64}};

using Weights = std::array<uint8_t, 16>;

Weights read_weights(BitReader& bits, uint32_t index_bits, const Partition& partition) {
  Weights weights;
  for (uint32_t i = 0; i < 16; ++i) {
    weights[i] = kWeights[index_bits - 2][bits.take(index_bits - field(partition.anchors, i, 1))];
  }
  return weights;
}

int32_t interpolate(int32_t first, int32_t second, int32_t weight) {
  return (first * (64 - weight) + second * weight + 32) >> 6;
}

// All but `subsets` are widths in bits.
struct Bc7Mode {
  uint8_t subsets, partition, rotation, selector, color, alpha, endpoint_low, subset_low, index, second_index;
};

constexpr Bc7Mode kBc7Modes[8] = {
    {3, 4, 0, 0, 4, 0, 1, 0, 3, 0}, {2, 6, 0, 0, 6, 0, 0, 1, 3, 0}, {3, 6, 0, 0, 5, 0, 0, 0, 2, 0},
    {2, 6, 0, 0, 7, 0, 1, 0, 2, 0}, {1, 0, 2, 1, 5, 6, 0, 0, 2, 3}, {1, 0, 2, 0, 7, 8, 0, 0, 2, 2},
    {1, 0, 0, 0, 7, 7, 1, 0, 4, 0}, {2, 6, 0, 0, 5, 5, 1, 0, 2, 0},
};

template <uint32_t kNumber>
void decode_bc7_mode(const std::byte* block, std::byte* texels) {
  constexpr Bc7Mode kMode = kBc7Modes[kNumber];
  constexpr uint32_t kLowBits = kMode.endpoint_low + kMode.subset_low;
  BitReader bits(load<__uint128_t>(block) >> (kNumber + 1));
  const uint32_t shape = bits.take(kMode.partition);
  const uint32_t rotation = bits.take(kMode.rotation);
  const bool swap_indices = bits.take(kMode.selector);

  std::array<Rgba8, 2 * kMode.subsets> endpoints;
  for (uint32_t c = 0; c < 4; ++c) {
    for (Rgba8& endpoint : endpoints) endpoint[c] = static_cast<uint8_t>(bits.take(c < 3 ? kMode.color : kMode.alpha));
  }
  uint32_t low = 0;
  for (uint32_t e = 0; e < endpoints.size(); ++e) {
    if (kMode.endpoint_low || e % 2 == 0) low = bits.take(kLowBits);
    const auto widen = [&](uint32_t c, uint32_t width) {
      return static_cast<uint8_t>(width ? replicate(endpoints[e][c] << kLowBits | low, width + kLowBits, 8) : 255);
    };
    endpoints[e] = {widen(0, kMode.color), widen(1, kMode.color), widen(2, kMode.color), widen(3, kMode.alpha)};
  }

  const Partition partition =
      kMode.subsets == 1 ? Partition{} : (kMode.subsets == 2 ? kTwoSubsets : kThreeSubsets)[shape];
  Weights color_weights = read_weights(bits, kMode.index, partition);
  Weights alpha_weights = kMode.second_index ? read_weights(bits, kMode.second_index, partition) : color_weights;
  if (swap_indices) std::swap(color_weights, alpha_weights);
  for (uint32_t i = 0; i < 16; ++i) {
    const Rgba8* pair = &endpoints[2 * field(partition.subsets, 2 * i, 2)];
    Rgba8 texel;
    for (uint32_t c = 0; c < 4; ++c) {
      texel[c] = static_cast<uint8_t>(interpolate(pair[0][c], pair[1][c], c < 3 ? color_weights[i] : alpha_weights[i]));
    }
    if (rotation) std::swap(texel[rotation - 1], texel[3]);
    store(texels, i, texel);
  }
}

// A channel of one of BC6H's endpoints.
enum Component : uint8_t { R0, G0, B0, R1, G1, B1, R2, G2, B2, R3, G3, B3, ComponentCount };

// The next `count` bits of the block are those of `component` from `first` up.
struct Run {
  Component component = R0;
  uint8_t first = 0;
  uint8_t count = 0;
};

struct Bc6Mode {
  uint8_t number;
  uint8_t endpoint_bits;
  std::array<uint8_t, 3> delta_bits;  // zeros: the endpoints are stored whole
  std::array<Run, 24> runs;
};

// clang-format off
constexpr Bc6Mode kBc6Modes[] = {
    {0, 10, {5, 5, 5}, {{{G2, 4, 1}, {B2, 4, 1}, {B3, 4, 1}, {R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 5},
        {G3, 4, 1}, {G2, 0, 4}, {G1, 0, 5}, {B3, 0, 1}, {G3, 0, 4}, {B1, 0, 5}, {B3, 1, 1}, {B2, 0, 4}, {R2, 0, 5},
        {B3, 2, 1}, {R3, 0, 5}, {B3, 3, 1}}}},
    {1, 7, {6, 6, 6}, {{{G2, 5, 1}, {G3, 4, 1}, {G3, 5, 1}, {R0, 0, 7}, {B3, 0, 1}, {B3, 1, 1}, {B2, 4, 1}, {G0, 0, 7},
        {B2, 5, 1}, {B3, 2, 1}, {G2, 4, 1}, {B0, 0, 7}, {B3, 3, 1}, {B3, 5, 1}, {B3, 4, 1}, {R1, 0, 6}, {G2, 0, 4},
        {G1, 0, 6}, {G3, 0, 4}, {B1, 0, 6}, {B2, 0, 4}, {R2, 0, 6}, {R3, 0, 6}}}},
    {2, 11, {5, 4, 4}, {{{R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 5}, {R0, 10, 1}, {G2, 0, 4}, {G1, 0, 4},
        {G0, 10, 1}, {B3, 0, 1}, {G3, 0, 4}, {B1, 0, 4}, {B0, 10, 1}, {B3, 1, 1}, {B2, 0, 4}, {R2, 0, 5}, {B3, 2, 1},
        {R3, 0, 5}, {B3, 3, 1}}}},
    {6, 11, {4, 5, 4}, {{{R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 4}, {R0, 10, 1}, {G3, 4, 1}, {G2, 0, 4},
        {G1, 0, 5}, {G0, 10, 1}, {G3, 0, 4}, {B1, 0, 4}, {B0, 10, 1}, {B3, 1, 1}, {B2, 0, 4}, {R2, 0, 4}, {B3, 0, 1},
        {B3, 2, 1}, {R3, 0, 4}, {G2, 4, 1}, {B3, 3, 1}}}},
    {10, 11, {4, 4, 5}, {{{R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 4}, {R0, 10, 1}, {B2, 4, 1}, {G2, 0, 4},
        {G1, 0, 4}, {G0, 10, 1}, {B3, 0, 1}, {G3, 0, 4}, {B1, 0, 5}, {B0, 10, 1}, {B2, 0, 4}, {R2, 0, 4}, {B3, 1, 1},
        {B3, 2, 1}, {R3, 0, 4}, {B3, 4, 1}, {B3, 3, 1}}}},
    {14, 9, {5, 5, 5}, {{{R0, 0, 9}, {B2, 4, 1}, {G0, 0, 9}, {G2, 4, 1}, {B0, 0, 9}, {B3, 4, 1}, {R1, 0, 5}, {G3, 4, 1},
        {G2, 0, 4}, {G1, 0, 5}, {B3, 0, 1}, {G3, 0, 4}, {B1, 0, 5}, {B3, 1, 1}, {B2, 0, 4}, {R2, 0, 5}, {B3, 2, 1},
        {R3, 0, 5}, {B3, 3, 1}}}},
    {18, 8, {6, 5, 5}, {{{R0, 0, 8}, {G3, 4, 1}, {B2, 4, 1}, {G0, 0, 8}, {B3, 2, 1}, {G2, 4, 1}, {B0, 0, 8}, {B3, 3, 1},
        {B3, 4, 1}, {R1, 0, 6}, {G2, 0, 4}, {G1, 0, 5}, {B3, 0, 1}, {G3, 0, 4}, {B1, 0, 5}, {B3, 1, 1}, {B2, 0, 4},
        {R2, 0, 6}, {R3, 0, 6}}}},
    {22, 8, {5, 6, 5}, {{{R0, 0, 8}, {B3, 0, 1}, {B2, 4, 1}, {G0, 0, 8}, {G2, 5, 1}, {G2, 4, 1}, {B0, 0, 8}, {G3, 5, 1},
        {B3, 4, 1}, {R1, 0, 5}, {G3, 4, 1}, {G2, 0, 4}, {G1, 0, 6}, {G3, 0, 4}, {B1, 0, 5}, {B3, 1, 1}, {B2, 0, 4},
        {R2, 0, 5}, {B3, 2, 1}, {R3, 0, 5}, {B3, 3, 1}}}},
    {26, 8, {5, 5, 6}, {{{R0, 0, 8}, {B3, 1, 1}, {B2, 4, 1}, {G0, 0, 8}, {B2, 5, 1}, {G2, 4, 1}, {B0, 0, 8}, {B3, 5, 1},
        {B3, 4, 1}, {R1, 0, 5}, {G3, 4, 1}, {G2, 0, 4}, {G1, 0, 5}, {B3, 0, 1}, {G3, 0, 4}, {B1, 0, 6}, {B2, 0, 4},
        {R2, 0, 5}, {B3, 2, 1}, {R3, 0, 5}, {B3, 3, 1}}}},
    {30, 6, {}, {{{R0, 0, 6}, {G3, 4, 1}, {B3, 0, 1}, {B3, 1, 1}, {B2, 4, 1}, {G0, 0, 6}, {G2, 5, 1}, {B2, 5, 1},
        {B3, 2, 1}, {G2, 4, 1}, {B0, 0, 6}, {G3, 5, 1}, {B3, 3, 1}, {B3, 5, 1}, {B3, 4, 1}, {R1, 0, 6}, {G2, 0, 4},
        {G1, 0, 6}, {G3, 0, 4}, {B1, 0, 6}, {B2, 0, 4}, {R2, 0, 6}, {R3, 0, 6}}}},
    {3, 10, {}, {{{R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 10}, {G1, 0, 10}, {B1, 0, 10}}}},
    {7, 11, {9, 9, 9}, {{{R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 9}, {R0, 10, 1}, {G1, 0, 9}, {G0, 10, 1},
        {B1, 0, 9}, {B0, 10, 1}}}},
    {11, 12, {8, 8, 8}, {{{R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 8}, {R0, 11, 1}, {R0, 10, 1}, {G1, 0, 8},
        {G0, 11, 1}, {G0, 10, 1}, {B1, 0, 8}, {B0, 11, 1}, {B0, 10, 1}}}},
    {15, 16, {4, 4, 4}, {{{R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 4}, {R0, 15, 1}, {R0, 14, 1}, {R0, 13, 1},
        {R0, 12, 1}, {R0, 11, 1}, {R0, 10, 1}, {G1, 0, 4}, {G0, 15, 1}, {G0, 14, 1}, {G0, 13, 1}, {G0, 12, 1},
        {G0, 11, 1}, {G0, 10, 1}, {B1, 0, 4}, {B0, 15, 1}, {B0, 14, 1}, {B0, 13, 1}, {B0, 12, 1}, {B0, 11, 1},
        {B0, 10, 1}}}},
};
// clang-format on

int32_t unquantize_unsigned(int32_t value, uint32_t bits) {
  if (bits >= 15 || value == 0) return value;
  return value == (1 << bits) - 1 ? 0xffff : (value * 0x8000 + 0x4000) >> (bits - 1);
}

int32_t unquantize_signed(int32_t value, uint32_t bits) {
  if (bits >= 16 || value == 0) return value;
  const int32_t size = std::abs(value);
  const int32_t scaled = size >= (1 << (bits - 1)) - 1 ? 0x7fff : (size * 0x8000 + 0x4000) >> (bits - 1);
  return value < 0 ? -scaled : scaled;
}

uint16_t to_half(int32_t value, bool is_signed) {
  return static_cast<uint16_t>(is_signed ? std::abs(value) * 31 >> 5 | (value < 0 ? 0x8000 : 0) : value * 31 >> 6);
}

void decode_bc6h(const std::byte* block, bool is_signed, std::byte* texels) {
  BitReader bits(load<__uint128_t>(block));
  uint32_t number = bits.take(2);
  if (number >= 2) number |= bits.take(3) << 2;
  const Bc6Mode* mode = std::ranges::find(kBc6Modes, number, &Bc6Mode::number);
  if (mode == std::end(kBc6Modes)) {
    for (uint32_t i = 0; i < 16; ++i) store(texels, i, Rgba16{0, 0, 0, kHalfOne});
    return;
  }

  std::array<uint32_t, ComponentCount> stored{};
  for (const Run& run : mode->runs) stored[run.component] |= bits.take(run.count) << run.first;
  std::array<int32_t, ComponentCount> endpoints;
  const uint32_t width = mode->endpoint_bits;
  for (uint32_t i = 0; i < ComponentCount; ++i) {
    const uint32_t delta_bits = i < R1 ? 0 : mode->delta_bits[i % 3];
    const uint32_t value = delta_bits ? field(stored[i % 3] + sign_extend(stored[i], delta_bits), 0, width) : stored[i];
    endpoints[i] = is_signed ? unquantize_signed(sign_extend(value, width), width)
                             : unquantize_unsigned(static_cast<int32_t>(value), width);
  }

  const bool one_subset = number % 4 == 3;
  const Partition partition = one_subset ? Partition{} : kTwoSubsets[bits.take(5)];
  const Weights weights = read_weights(bits, one_subset ? 4 : 3, partition);
  for (uint32_t i = 0; i < 16; ++i) {
    const int32_t* pair = &endpoints[R2 * field(partition.subsets, 2 * i, 2)];
    const auto channel = [&](uint32_t c) { return to_half(interpolate(pair[c], pair[R1 + c], weights[i]), is_signed); };
    store(texels, i, Rgba16{channel(0), channel(1), channel(2), kHalfOne});
  }
}

}  // namespace

void decode_bc6h_ufloat(const std::byte* block, BlockSize, std::byte* texels) { decode_bc6h(block, false, texels); }

void decode_bc6h_sfloat(const std::byte* block, BlockSize, std::byte* texels) { decode_bc6h(block, true, texels); }

void decode_bc7(const std::byte* block, BlockSize, std::byte* texels) {
  static constexpr std::array kDecoders = {decode_bc7_mode<0>, decode_bc7_mode<1>, decode_bc7_mode<2>,
                                           decode_bc7_mode<3>, decode_bc7_mode<4>, decode_bc7_mode<5>,
                                           decode_bc7_mode<6>, decode_bc7_mode<7>};
  const auto marker = load<uint8_t>(block);
  if (marker == 0) {
    std::memset(texels, 0, 16 * sizeof(Rgba8));
  } else {
    kDecoders[std::countr_zero(marker)](block, texels);
  }
}

}  // namespace scoria::compressed
