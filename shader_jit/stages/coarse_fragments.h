// Generates the mapping between fragments of several pixels, which are shaded, and their pixels, which are written.
#pragma once

#include <cstdint>

#include "shader_jit/stages/color_write.h"
#include "shader_jit/stages/interpolation.h"

namespace scoria::jit {

// The fragment that each lane is, or that each lane's pixel belongs to. A fragment never leaves a quad of pixels.
class FragmentArea {
 public:
  // `pixel` is the number within its quad of any of the fragment's pixels.
  FragmentArea(Val rate, Val pixel, uint32_t samples);

  Val width() const { return wide_ + 1; }
  Val height() const { return tall_ + 1; }
  Val rate_flags() const { return wide_ << 2 | tall_; }
  Val all_samples() const;

  // Sample masks number a fragment's samples by coverage index. `quad_words` is Quad::coverage of its quad of pixels.
  Val sample_mask(Val quad_words) const;
  Val is_covered(Val quad_words) const;
  Val first_coverage_index() const { return first_index_of(x_, y_); }  // of `pixel`
  // From the fragment's corner to that of the pixel which has this coverage index.
  Point pixel_of(Val coverage_index) const;

 private:
  Val first_index_of(Val x, Val y) const;
  Val last_pixel() const { return width() * height() - 1; }

  Val wide_, tall_;  // U32, 0 or 1
  Val x_, y_;
  uint32_t samples_;
};

// Four CoarseQuads, a fragment to a lane.
struct CoarseFragments {
  FragmentArea area;
  Val quad_words;
  Val places;  // Quad::place of each fragment's quad of pixels
  Val pixel;   // its first pixel there

  static CoarseFragments load(Val group, uint32_t samples);
  // As if each fragment were a pixel with one sample.
  Coverage coverage() const;
};

// For each pixel of the block of CoarseQuad `number`, the lane that shaded it.
Val shading_lanes(Val number, Val rate);

}  // namespace scoria::jit
