// Loads 2x2 footprints without gathers. With mipmapping, the 16 taps of a quad nearly always lie in two columns and two
// rows of 4x4 blocks, which need not be neighbours. Each block is one vector, so permutes can pick the taps.
#pragma once

#include "shader_jit/texel/footprint.h"

namespace scoria::jit {

class BlockWindow {
 public:
  static bool suits(const ImageRequest& request);

  // `slice_start` is the U32 offset of each lane's slice.
  BlockWindow(const ImageRequest& request, const Footprint& footprint, Val slice_start);

  Val covers_taps() const { return covers_; }  // a scalar Bool, for all quads together
  TapWords load_taps() const;                  // only where that holds

 private:
  Val block_offsets() const;
  Val tap_indices() const;
  TapWords pick_taps(Val indices, Val offsets) const;

  const ImageRequest& request_;
  Val slice_start_;
  Val row_pitch_;
  // U16 pairs of x and y, one pair for each lane.
  std::array<Val, 2> taps_;       // the first and the last tap
  std::array<Val, 2> in_second_;  // Bool: that tap is in the second column or row of blocks
  Val first_block_;
  Val second_block_;
  Val covers_;
};

}  // namespace scoria::jit
