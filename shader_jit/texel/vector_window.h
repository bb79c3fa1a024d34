// Loads the taps of a whole vector from four blocks. Where an image is drawn at about its own size or larger, as in
// post-processing and user interfaces, all the taps of 4x4 pixels lie in two columns and two rows of 4x4 blocks.
#pragma once

#include "shader_jit/texel/footprint.h"

namespace scoria::jit {

class VectorWindow {
 public:
  // `slice_start` is the U32 offset of each lane's slice.
  static bool suits(const ImageRequest& request, const Footprint& footprint, Val slice_start);

  VectorWindow(const ImageRequest& request, const Footprint& footprint, Val slice_start);

  Val covers_taps() const { return covers_; }  // a scalar Bool
  TapWords load_taps() const;                  // only where that holds

 private:
  void load_vector(uint32_t first_lane, const std::array<Val, 4>& places, TapWords& taps) const;

  const ImageRequest& request_;
  uint32_t count_;  // taps along each axis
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
