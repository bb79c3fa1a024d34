#include "shader_jit/texel/block_window.h"

#include <bit>

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/resources.h"
#include "shader_jit/texel/texel_memory.h"

namespace scoria::jit {
namespace {

constexpr uint32_t kBlockTexels = 16;

// Combines the four pairs of each quad, half by half.
Val across_quad(Val pairs, Val (*combine)(Val, Val)) {
  for (const int bit : {1, 2}) {
    const Val swapped = shuffle(bitcast(pairs, kU32), pairs.lanes() / 2, [bit](int lane) { return lane ^ bit; });
    pairs = combine(pairs, bitcast(swapped, kU16));
  }
  return pairs;
}

// Of four vectors of four groups of four lanes: group j of result i is group i of rows[j].
std::array<Val, 4> transpose_groups(const std::array<Val, 4>& rows) {
  const auto groups = [](Val a, Val b, std::array<int, 4> picked) {
    return shuffle(a, b, kLanes, [&](uint32_t lane) { return picked[lane / 4] * 4 + static_cast<int>(lane % 4); });
  };
  const Val low01 = groups(rows[0], rows[1], {0, 1, 4, 5});
  const Val high01 = groups(rows[0], rows[1], {2, 3, 6, 7});
  const Val low23 = groups(rows[2], rows[3], {0, 1, 4, 5});
  const Val high23 = groups(rows[2], rows[3], {2, 3, 6, 7});
  return {groups(low01, low23, {0, 2, 4, 6}), groups(low01, low23, {1, 3, 5, 7}), groups(high01, high23, {0, 2, 4, 6}),
          groups(high01, high23, {1, 3, 5, 7})};
}

}  // namespace

bool BlockWindow::suits(const ImageRequest& request) {
  const uint32_t bytes = request.format().texel_bytes;
  return target_isa() == Isa::Avx512 && !target_is_interpreter() &&
         (request.lanes() == kLanes || request.lanes() == 2 * kLanes) && request.state.image.tiled &&
         std::has_single_bit(bytes) && bytes <= 8;
}

BlockWindow::BlockWindow(const ImageRequest& request, const Footprint& footprint, Val slice_start)
    : request_(request), slice_start_(slice_start), row_pitch_(footprint.level.row_pitch) {
  std::array<Val, 2> blocks;
  for (uint32_t i = 0; i < 2; ++i) {
    taps_[i] = bitcast(footprint.x.index[i] | (footprint.y.index[i] << 16), kU16);
    blocks[i] = taps_[i] >> 2;
  }
  first_block_ = across_quad(min(blocks[0], blocks[1]), min);
  second_block_ = across_quad(max(blocks[0], blocks[1]), max);
  // A tap is in one of the two when it is at no distance from the nearer.
  Val stray = zero(kU16);
  for (uint32_t i = 0; i < 2; ++i) {
    in_second_[i] = blocks[i] != first_block_;
    stray |= min(blocks[i] - first_block_, second_block_ - blocks[i]);
  }
  stray = bitcast(stray, kU32);
  // Lanes that agree on the slice's offset agree on the level too.
  if (slice_start.is_vector())
    stray |= slice_start ^ shuffle(slice_start, request.lanes(), [](int lane) { return lane & ~3; });
  covers_ = none(stray != 0);
}

// The four lanes of a quad give its four blocks, row by row.
Val BlockWindow::block_offsets() const {
  const uint32_t halves = first_block_.lanes();
  const auto source = [halves](uint32_t half) { return ((half / 2) & (1 + half % 2)) != 0 ? half + halves : half; };
  const Val corners = bitcast(shuffle(first_block_, second_block_, halves, source), kU32);
  return slice_start_ + (corners & 0xffff) * (kBlockTexels * request_.format().texel_bytes) +
         (corners >> 16) * row_pitch_;
}

// Byte t of a lane is the place of its tap t among the 64 texels of the window.
Val BlockWindow::tap_indices() const {
  // Bits 0 and 1 of x and its block become bits 0, 2 and 4 of the place; those of y lie one bit higher.
  const auto spread = [&](uint32_t i) {
    const Val in_block = (taps_[i] & 3) + (taps_[i] & 2);
    return select(in_second_[i], in_block + kBlockTexels, in_block);
  };
  const Val parts = bitcast(spread(0) | (spread(1) << 8), kU8);  // x0, x1, y0, y1
  const Val x = shuffle(parts, parts.lanes(), [](int byte) { return byte & ~2; });
  const Val y = shuffle(parts, parts.lanes(), [](int byte) { return (byte & ~3) + 2 + (byte & 2) / 2; });
  return bitcast(x + y + y, kU32);
}

// Of the 16 lanes whose tap indices and block offsets are given.
TapWords BlockWindow::pick_taps(Val indices, Val offsets) const {
  const FormatInfo& format = request_.format();
  const uint32_t words = texel_words(format);
  const Val tap_shifts = (lane_indices(kU32[kLanes]) >> 2) * 8;
  std::array<std::array<Val, 4>, 2> by_quad;  // for each word; group t holds tap t
  for (uint32_t quad = 0; quad < 4; ++quad) {
    std::array<TexelWords, 4> blocks;
    for (uint32_t i = 0; i < 4; ++i) {
      const Val address = request_.base() + load_volatile(kU32, offsets + (quad * 4 + i) * sizeof(uint32_t));
      blocks[i] = unpack_texels(format, load(packed_type(format, kBlockTexels), address));
    }
    const Val places = shuffle(indices, kLanes, [quad](uint32_t lane) { return quad * 4 + lane % 4; }) >> tap_shifts;
    const Val in_second_row = (places & (2 * kBlockTexels)) != 0;
    for (uint32_t word = 0; word < words; ++word) {
      const Val first_row = permute(concat(blocks[0][word], blocks[1][word]), places);
      const Val second_row = permute(concat(blocks[2][word], blocks[3][word]), places);
      by_quad[word][quad] = select(in_second_row, second_row, first_row);
    }
  }

  TapWords taps;
  for (uint32_t word = 0; word < words; ++word) {
    const std::array<Val, 4> by_tap = transpose_groups(by_quad[word]);
    for (uint32_t tap = 0; tap < 4; ++tap) taps[tap][word] = by_tap[tap];
  }
  return taps;
}

TapWords BlockWindow::load_taps() const {
  // Through memory, which is faster than taking each lane out of a register.
  const Val offsets = stack_memory(request_.lanes() * sizeof(uint32_t));
  store(offsets, block_offsets());
  const Val indices = tap_indices();
  TapWords taps = pick_taps(slice(indices, 0, kLanes), offsets);
  if (request_.lanes() == kLanes) return taps;
  const TapWords more = pick_taps(slice(indices, kLanes, kLanes), offsets + kLanes * sizeof(uint32_t));
  for (uint32_t tap = 0; tap < 4; ++tap) {
    for (uint32_t word = 0; word < texel_words(request_.format()); ++word) {
      taps[tap][word] = concat(taps[tap][word], more[tap][word]);
    }
  }
  return taps;
}

}  // namespace scoria::jit
