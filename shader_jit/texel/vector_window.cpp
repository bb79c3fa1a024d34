#include "shader_jit/texel/vector_window.h"

#include "shader_jit/codegen/memory.h"
#include "shader_jit/resources.h"
#include "shader_jit/texel/block_window.h"
#include "shader_jit/texel/texel_memory.h"

namespace scoria::jit {
namespace {

constexpr uint32_t kBlockTexels = 16;

// The pair of one lane in each 16, in all of those 16.
Val pair_of_lane(Val pairs, uint32_t lane) {
  const Val words = bitcast(pairs, kU32);
  return bitcast(shuffle(words, words.lanes(), [lane](uint32_t i) { return i / kLanes * kLanes + lane; }), kU16);
}

}  // namespace

// Mipmapped images are mostly minified, and a row is mostly too long, so for them the test costs more than it saves.
bool VectorWindow::suits(const ImageRequest& request, const Footprint& footprint, Val slice_start) {
  return BlockWindow::suits(request) && !request.lanes_are_a_row && !slice_start.is_vector() &&
         !footprint.level.row_pitch.is_vector() && footprint.y.index[0].present() &&
         footprint.x.count() == footprint.y.count() && !footprint.quarter;
}

// The first and the last lane are opposite corners of a block of pixels.
VectorWindow::VectorWindow(const ImageRequest& request, const Footprint& footprint, Val slice_start)
    : request_(request), count_(footprint.x.count()), slice_start_(slice_start), row_pitch_(footprint.level.row_pitch) {
  std::array<Val, 2> blocks;
  for (uint32_t i = 0; i < count_; ++i) {
    taps_[i] = bitcast(broadcast(footprint.x.index[i] | (footprint.y.index[i] << 16), request.lanes()), kU16);
    blocks[i] = taps_[i] >> 2;
  }
  const Val last = blocks[count_ - 1];
  first_block_ = min(pair_of_lane(blocks[0], 0), pair_of_lane(blocks[0], kLanes - 1));
  second_block_ = max(pair_of_lane(last, 0), pair_of_lane(last, kLanes - 1));
  Val stray = zero(kU16);
  for (uint32_t i = 0; i < count_; ++i) {
    in_second_[i] = blocks[i] != first_block_;
    stray |= min(blocks[i] ^ first_block_, blocks[i] ^ second_block_);
  }
  covers_ = none(bitcast(stray, kU32) != 0);
}

// Adds 16 lanes to each tap. `places` are among the 64 texels of the window.
void VectorWindow::load_vector(uint32_t first_lane, const std::array<Val, 4>& places, TapWords& taps) const {
  const FormatInfo& format = request_.format();
  const std::array corners = {extract(bitcast(first_block_, kU32), first_lane),
                              extract(bitcast(second_block_, kU32), first_lane)};
  std::array<TexelWords, 4> blocks;
  for (uint32_t i = 0; i < 4; ++i) {
    const Val row = request_.base() + (slice_start_ + (corners[i / 2] >> 16) * row_pitch_);
    const Val address = row + (corners[i % 2] & 0xffff) * (kBlockTexels * format.texel_bytes);
    blocks[i] = unpack_texels(format, load(packed_type(format, kBlockTexels), address));
  }
  for (uint32_t tap = 0; tap < count_ * count_; ++tap) {
    const Val place = slice(places[tap], first_lane, kLanes);
    const Val in_second_row = (place & (2 * kBlockTexels)) != 0;
    for (uint32_t word = 0; word < texel_words(format); ++word) {
      const Val picked = select(in_second_row, permute(concat(blocks[2][word], blocks[3][word]), place),
                                permute(concat(blocks[0][word], blocks[1][word]), place));
      taps[tap][word] = first_lane == 0 ? picked : concat(taps[tap][word], picked);
    }
  }
}

TapWords VectorWindow::load_taps() const {
  // Bits 0 and 1 of x and its block become bits 0, 2 and 4 of the place; those of y lie one bit higher. What stays in
  // the high half does not count.
  std::array<Val, 2> spread;
  for (uint32_t i = 0; i < count_; ++i) {
    const Val in_block = (taps_[i] & 3) + (taps_[i] & 2);
    spread[i] = bitcast(select(in_second_[i], in_block + kBlockTexels, in_block), kU32);
  }
  std::array<Val, 4> places;
  for (uint32_t tap = 0; tap < count_ * count_; ++tap) places[tap] = spread[tap % 2] | (spread[tap / 2] >> 15);
  TapWords taps;
  for (uint32_t lane = 0; lane < request_.lanes(); lane += kLanes) load_vector(lane, places, taps);
  return taps;
}

}  // namespace scoria::jit
