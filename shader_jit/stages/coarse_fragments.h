// Generates the mapping between fragments of several pixels, which are shaded, and their pixels, which are written.
#pragma once

#include <cstdint>
#include <optional>

#include "shader_jit/stages/color_write.h"
#include "shader_jit/stages/interpolation.h"

namespace scoria::jit {

// The fragment that each lane is, or that each lane's pixel belongs to. A fragment never leaves a quad of pixels.
class FragmentArea {
 public:
  // `pixel` is the number within its quad of any of the fragment's pixels.
  FragmentArea(Val rate, Val pixel, uint32_t samples);

  // Sample masks number a fragment's samples by coverage index. `quad_words` is Quad::coverage of its quad of pixels.
  Val sample_mask(Val quad_words) const;
  Val is_covered(Val quad_words) const;
  Val first_coverage_index() const { return first_index_of(x_, y_); }  // of `pixel`
  // From the fragment's corner to that of the pixel which has this coverage index.
  Point pixel_of(Val coverage_index) const;

 private:
  Val first_index_of(Val x, Val y) const;
  Val width() const { return wide_ + 1; }
  Val last_pixel() const { return width() * (tall_ + 1) - 1; }

  Val wide_, tall_;  // U32, 0 or 1
  Val x_, y_;
  uint32_t samples_;
};

// Four CoarseQuads, a fragment to a lane.
class CoarseFragments {
 public:
  struct SamplePlace {
    Point pixel;  // from the fragment's corner
    Val sample;   // modulo the count
  };

  // `numbers` is FragmentArgs::sample_numbers under a shading rate image, and otherwise absent.
  CoarseFragments(Val group, uint32_t samples, Val numbers);

  Point corner() const { return corner_; }  // within the tile
  Val width() const { return constant(kU32, 1) << (flags_ >> 2); }
  Val height() const { return constant(kU32, 1) << (flags_ & 3); }
  Val rate_flags() const { return flags_; }
  Val all_samples() const { return constant(kU32, ~0u) >> (32 - width() * height() * samples_); }
  Val sample_mask() const { return area_ ? area_->sample_mask(words_) : words_; }
  SamplePlace place_of(Val coverage_index) const;
  // As if each fragment were a pixel with one sample.
  Coverage coverage() const;

 private:
  uint32_t samples_;
  Val numbers_;
  std::optional<FragmentArea> area_;  // without `numbers_`
  Val words_;                         // Quad::coverage of its quad of pixels with `area_`, and else its mask
  Val flags_;
  Point corner_;
};

// For each pixel of the block of CoarseQuad `number`, the lane that shaded it.
Val shading_lanes(Val number, Val rate);
// The same under a shading rate image. `place` is that of the block.
Val shading_lanes(Val number, Val rate, Val place);

// The pixels of a block under a shading rate image, and the sample masks of their fragments.
class NumberedBlock {
 public:
  NumberedBlock(Val numbers, Val rate, uint32_t samples) : numbers_(numbers), rate_(rate), samples_(samples) {}

  // A bit for each sample of the lane's pixel, from a bit for each of its fragment's.
  Val pixel_mask(Val fragment_mask) const;
  Val fragment_mask(Val pixel_mask) const;

 private:
  Val index_of(uint32_t sample) const;

  Val numbers_;
  Val rate_;
  uint32_t samples_;
};

}  // namespace scoria::jit
