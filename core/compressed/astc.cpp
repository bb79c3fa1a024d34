#include "core/compressed/astc.h"

#include <algorithm>
#include <bit>
#include <optional>

#include "core/compressed/astc_sequence.h"

namespace scoria::compressed {
namespace {

constexpr uint32_t kMaxWeights = 64;
constexpr uint32_t kMaxColorValues = 18;
constexpr Rgba16 kErrorColor = {0xffff, 0, 0xffff, 0xffff};

struct WeightGrid {
  uint32_t width = 0;
  uint32_t height = 0;
  uint32_t planes = 1;
  uint32_t range = 0;

  uint32_t count() const { return width * height * planes; }
};

// What the bits around a block's two sequences say.
struct Header {
  WeightGrid grid;
  uint32_t partitions = 1;
  std::array<uint32_t, 4> endpoint_modes{};
  uint32_t second_plane_channel = 4;  // 4: none
  uint32_t first_color_bit = 17;
  uint32_t color_count = 0;
  uint32_t color_range = astc::kLargestColorRange;
};

// Nothing for a reserved block mode.
std::optional<WeightGrid> read_grid(uint32_t mode) {
  const uint32_t a = field(mode, 5, 2);
  const uint32_t b = field(mode, 7, 2);
  const uint32_t range_pair = field(mode, mode & 3 ? 0 : 2, 2);
  if (range_pair == 0) return {};
  const uint32_t low_range = (range_pair - 1) * 2 + field(mode, 4, 1);
  const auto grid = [&](uint32_t width, uint32_t height) {
    return WeightGrid{width, height, 1 + field(mode, 10, 1), low_range + 6 * field(mode, 9, 1)};
  };
  if (mode & 3) {
    const uint32_t shape = field(mode, 2, 2);
    if (shape < 2) return grid(b + 4 + 4 * shape, a + 2);
    if (shape == 2) return grid(a + 2, b + 8);
    return b < 2 ? grid(a + 2, b + 6) : grid(b, a + 2);
  }
  if (b < 2) return b == 0 ? grid(12, a + 2) : grid(a + 2, 12);
  if (b == 2) return WeightGrid{a + 6, field(mode, 9, 2) + 6, 1, low_range};
  if (a >= 2) return {};
  return a == 0 ? grid(6, 10) : grid(10, 6);
}

uint32_t color_count(uint32_t endpoint_mode) { return endpoint_mode / 4 * 2 + 2; }

// Nothing for an illegal block.
std::optional<Header> read_header(__uint128_t bits, BlockSize size) {
  const std::optional<WeightGrid> grid = read_grid(field(bits, 0, 11));
  if (!grid || grid->width > size.width || grid->height > size.height || grid->count() > kMaxWeights) return {};
  Header header{.grid = *grid, .partitions = field(bits, 11, 2) + 1};
  const uint32_t weight_bits = astc::sequence_bits(grid->range, grid->count());
  if (weight_bits < 24 || weight_bits > 96 || (grid->planes == 2 && header.partitions == 4)) return {};

  uint32_t colors_end = 128 - weight_bits;
  header.endpoint_modes.fill(field(bits, header.partitions == 1 ? 13 : 25, 4));
  if (header.partitions > 1) {
    header.first_color_bit = 29;
    if (const uint32_t selector = field(bits, 23, 2)) {
      const uint32_t extra_bits = 3 * header.partitions - 4;
      colors_end -= extra_bits;
      const uint32_t code = field(bits, colors_end, extra_bits) << 4 | field(bits, 25, 4);
      for (uint32_t p = 0; p < header.partitions; ++p) {
        header.endpoint_modes[p] = (selector - 1 + field(code, p, 1)) * 4 + field(code, header.partitions + 2 * p, 2);
      }
    }
  }
  if (grid->planes == 2) {
    colors_end -= 2;
    header.second_plane_channel = field(bits, colors_end, 2);
  }

  for (uint32_t p = 0; p < header.partitions; ++p) header.color_count += color_count(header.endpoint_modes[p]);
  if (header.color_count > kMaxColorValues) return {};
  while (header.first_color_bit + astc::sequence_bits(header.color_range, header.color_count) > colors_end) {
    if (header.color_range-- == astc::kSmallestColorRange) return {};
  }
  return header;
}

using Color = std::array<int32_t, 4>;
using ColorPair = std::array<Color, 2>;

// An RGB pair that is stored darker end last has its ends exchanged, and its red and green moved half way to blue.
ColorPair in_order(ColorPair pair) {
  if (pair[1][0] + pair[1][1] + pair[1][2] >= pair[0][0] + pair[0][1] + pair[0][2]) return pair;
  for (Color& color : pair) color = {(color[0] + color[2]) >> 1, (color[1] + color[2]) >> 1, color[2], color[3]};
  return {pair[1], pair[0]};
}

// Not yet clamped. Nothing for an HDR mode.
std::optional<ColorPair> read_endpoints(uint32_t mode, const uint8_t* values) {
  Color first = {255, 255, 255, 255};
  Color second = first;
  const bool has_offsets = mode == 5 || mode == 9 || mode == 13;
  for (uint32_t c = 0; c < color_count(mode) / 2; ++c) {
    first[c] = values[2 * c];
    second[c] = values[2 * c + 1];
    if (!has_offsets) continue;
    first[c] = first[c] >> 1 | (second[c] & 0x80);
    second[c] = first[c] + sign_extend(field(second[c], 1, 6), 6);
  }
  const auto grey = [](int32_t luminance, int32_t alpha) { return Color{luminance, luminance, luminance, alpha}; };
  switch (mode) {
    case 0:
    case 4:
    case 5:
      return ColorPair{grey(first[0], first[1]), grey(second[0], second[1])};
    case 1: {
      const int32_t base = first[0] >> 2 | (second[0] & 0xc0);
      return ColorPair{grey(base, 255), grey(base + (second[0] & 0x3f), 255)};
    }
    case 6:
    case 10: {
      const auto scaled = [&](uint32_t c) { return values[c] * values[3] >> 8; };
      return ColorPair{Color{scaled(0), scaled(1), scaled(2), first[2]},
                       Color{values[0], values[1], values[2], second[2]}};
    }
    case 8:
    case 9:
    case 12:
    case 13:
      return in_order({first, second});
    default:
      return {};
  }
}

using Endpoints = std::array<Rgba16, 2>;

Endpoints widen(const std::optional<ColorPair>& pair, bool srgb) {
  Endpoints wide = {kErrorColor, kErrorColor};
  if (!pair) return wide;
  for (uint32_t i = 0; i < 8; ++i) {
    const int32_t value = std::clamp((*pair)[i / 4][i % 4], 0, 255);
    wide[i / 4][i % 4] = static_cast<uint16_t>(value << 8 | (srgb ? 0x80 : value));
  }
  return wide;
}

// Each partition has a sawtooth over the block, and a texel belongs to the first whose sawtooth is highest there.
class PartitionPattern {
 public:
  PartitionPattern(uint32_t seed, uint32_t count, BlockSize size) : count_(count) {
    if (count == 1) return;
    const uint32_t random = scramble(seed + (count - 1) * 1024);
    std::array<uint32_t, 2> shifts = {count == 3 ? 6u : 5u, seed & 2 ? 4u : 5u};
    if (seed & 1) std::swap(shifts[0], shifts[1]);
    const uint32_t scale = size.width * size.height < 31 ? 2 : 1;
    for (uint32_t p = 0; p < count; ++p) {
      const auto slope = [&](uint32_t axis) {
        const uint32_t root = field(random, 8 * p + 4 * axis, 4);
        return (root * root >> shifts[axis]) * scale;
      };
      waves_[p] = {slope(0), slope(1), random >> (14 - 4 * p)};
    }
  }

  uint32_t at(uint32_t x, uint32_t y) const {
    if (count_ == 1) return 0;
    uint32_t best = 0;
    for (uint32_t p = 0; p < count_; ++p) {
      const uint32_t height = (waves_[p].per_x * x + waves_[p].per_y * y + waves_[p].phase) % 64;
      best = std::max(best, height * 4 + 3 - p);
    }
    return 3 - best % 4;
  }

 private:
  struct Wave {
    uint32_t per_x, per_y, phase;
  };

  static uint32_t scramble(uint32_t value) {
    value = (value ^ value >> 15) * (1 - (1u << 17)) * 129 * 17;
    value = (value ^ value >> 5) * 0x10001;
    value ^= value >> 7;
    value ^= value >> 3;
    value ^= value << 6;
    return value ^ value >> 17;
  }

  uint32_t count_;
  std::array<Wave, 4> waves_{};
};

__uint128_t reversed(__uint128_t bits) {
  const auto reverse = [](uint64_t word) {
    word = (word & 0x5555555555555555) << 1 | (word >> 1 & 0x5555555555555555);
    word = (word & 0x3333333333333333) << 2 | (word >> 2 & 0x3333333333333333);
    return __builtin_bswap64((word & 0x0f0f0f0f0f0f0f0f) << 4 | (word >> 4 & 0x0f0f0f0f0f0f0f0f));
  };
  return __uint128_t{reverse(static_cast<uint64_t>(bits))} << 64 | reverse(static_cast<uint64_t>(bits >> 64));
}

// Where each texel of one axis lies in the weight grid, in 16ths of a cell.
std::array<uint8_t, 12> grid_positions(uint32_t texels, uint32_t weights) {
  const uint32_t step = (1024 + texels / 2) / (texels - 1) * (weights - 1);
  std::array<uint8_t, 12> positions;
  for (uint32_t i = 0; i < positions.size(); ++i) positions[i] = static_cast<uint8_t>((step * i + 32) >> 6);
  return positions;
}

void interpolate_block(__uint128_t bits, const Header& header, BlockSize size, bool srgb, Rgba16* colors) {
  std::array<uint8_t, kMaxColorValues> values;
  astc::read_colors(bits >> header.first_color_bit, header.color_range, {values.data(), header.color_count});
  std::array<Endpoints, 4> endpoints;
  for (uint32_t p = 0, used = 0; p < header.partitions; used += color_count(header.endpoint_modes[p++])) {
    endpoints[p] = widen(read_endpoints(header.endpoint_modes[p], &values[used]), srgb);
  }

  // The last row and column read a neighbour past the grid, with a factor of zero.
  const WeightGrid grid = header.grid;
  std::array<uint8_t, 2 * kMaxWeights> weights{};
  astc::read_weights(reversed(bits), grid.range, {weights.data(), grid.count()});
  const uint32_t right = grid.planes;
  const uint32_t down = grid.width * grid.planes;
  const std::array<uint8_t, 12> columns = grid_positions(size.width, grid.width);
  const std::array<uint8_t, 12> rows = grid_positions(size.height, grid.height);

  const PartitionPattern pattern(field(bits, 13, 10), header.partitions, size);
  for (uint32_t y = 0; y < size.height; ++y) {
    for (uint32_t x = 0; x < size.width; ++x) {
      const uint32_t fx = columns[x] % 16;
      const uint32_t fy = rows[y] % 16;
      const uint32_t both = (fx * fy + 8) >> 4;
      const auto infill = [&](uint32_t plane) {
        const uint8_t* cell = &weights[rows[y] / 16 * down + columns[x] / 16 * right + plane];
        return (cell[0] * (16 + both - fx - fy) + cell[right] * (fx - both) + cell[down] * (fy - both) +
                cell[down + right] * both + 8) >>
               4;
      };
      const uint32_t first = infill(0);
      const uint32_t second = grid.planes == 2 ? infill(1) : first;
      const Endpoints& pair = endpoints[pattern.at(x, y)];
      Rgba16 color;
      for (uint32_t c = 0; c < 4; ++c) {
        const uint32_t weight = c == header.second_plane_channel ? second : first;
        color[c] = static_cast<uint16_t>((pair[0][c] * (64 - weight) + pair[1][c] * weight + 32) >> 6);
      }
      colors[y * size.width + x] = color;
    }
  }
}

bool is_legal_void_extent(__uint128_t bits) {
  const bool ldr = field(bits, 9, 3) == 6;
  const bool no_extent = static_cast<uint64_t>(bits) >> 12 == UINT64_MAX >> 12;
  return ldr && (no_extent || (field(bits, 12, 13) < field(bits, 25, 13) && field(bits, 38, 13) < field(bits, 51, 13)));
}

// Decodes to 16-bit UNORM, and writes `convert` of each channel.
template <typename Convert>
void decode_astc(const std::byte* block, BlockSize size, bool srgb, std::byte* texels, Convert convert) {
  const auto bits = load<__uint128_t>(block);
  const uint32_t count = size.width * size.height;
  std::array<Rgba16, kMaxBlockTexels> colors;
  if (field(bits, 0, 9) == 0x1fc) {
    std::fill_n(colors.begin(), count, is_legal_void_extent(bits) ? load<Rgba16>(block + 8) : kErrorColor);
  } else if (const std::optional<Header> header = read_header(bits, size)) {
    interpolate_block(bits, *header, size, srgb, colors.data());
  } else {
    std::fill_n(colors.begin(), count, kErrorColor);
  }
  const auto* channels = reinterpret_cast<const std::byte*>(colors.data());
  for (size_t i = 0; i < size_t{4} * count; ++i) store(texels, i, convert(load<uint16_t>(channels + 2 * i)));
}

}  // namespace

void decode_astc_unorm(const std::byte* block, BlockSize size, std::byte* texels) {
  // value / 65536, rounded towards zero, except that the largest value is one. Below 4, the result is subnormal.
  decode_astc(block, size, false, texels, [](uint16_t value) {
    const uint32_t normal = (std::bit_cast<uint32_t>(static_cast<float>(value)) >> 13) - ((127 + 16 - 15) << 10);
    return static_cast<uint16_t>(value == 0xffff ? kHalfOne : value < 4 ? uint32_t{value} << 8 : normal);
  });
}

void decode_astc_srgb(const std::byte* block, BlockSize size, std::byte* texels) {
  decode_astc(block, size, true, texels, [](uint16_t value) { return static_cast<uint8_t>(value >> 8); });
}

}  // namespace scoria::compressed
