#include "shader_jit/stages/coarse_fragments.h"

#include <bit>
#include <vector>

#include "shader_jit/stages/quad_list.h"

namespace scoria::jit {

FragmentArea::FragmentArea(Val rate, Val pixel, uint32_t samples)
    : wide_(rate >> 1), tall_(rate & 1), x_(pixel & 1), y_(pixel >> 1), samples_(samples) {
  static_assert(kWideRate == 2 && kTallRate == 1);
}

// Coverage indices start at the last pixel.
Val FragmentArea::first_index_of(Val x, Val y) const {
  return (last_pixel() - (x & wide_) - (y & tall_) * width()) * samples_;
}

Val FragmentArea::sample_mask(Val quad_words) const {
  Val mask = zero(kU32[kLanes]);
  for (uint32_t pixel = 0; pixel < 4; ++pixel) {
    const Val x = constant(kU32, pixel & 1);
    const Val y = constant(kU32, pixel >> 1);
    Val own = zero(kU32[kLanes]);
    for (uint32_t s = 0; s < samples_; ++s) own |= (quad_words >> (pixel + 3 * s)) & (1u << s);
    const Val inside = (((x ^ x_) & ~wide_) | ((y ^ y_) & ~tall_)) == 0;
    mask |= select(inside, own << first_index_of(x, y), 0u);
  }
  return mask;
}

Val FragmentArea::is_covered(Val quad_words) const {
  const Val columns = select(wide_ != 0, 0x33333333u, constant(kU32[kLanes], 0x11111111u) << x_);
  const Val pixels = select(tall_ != 0, columns | columns << 2, columns << (y_ * 2));
  return (quad_words & pixels) != 0;
}

Point FragmentArea::pixel_of(Val coverage_index) const {
  const Val pixel = last_pixel() - ((coverage_index >> std::countr_zero(samples_)) & last_pixel());
  return {convert(as_signed(pixel & wide_), kF32), convert(as_signed(pixel >> wide_), kF32)};
}

CoarseFragments::CoarseFragments(Val group, uint32_t samples, Val numbers) : samples_(samples), numbers_(numbers) {
  std::vector<Val> blocks;
  std::vector<Val> shapes;
  for (size_t q = 0; q < 4; ++q) {
    blocks.push_back(load_invariant(kU32[8], group + q * sizeof(CoarseQuad)));
    shapes.push_back(load_invariant(kU32[2], group + (q * sizeof(CoarseQuad) + offsetof(CoarseQuad, rate))));
  }
  const Val words = concat(blocks);
  const Val shape = concat(shapes);
  const Val rate = per_quad(shape, 2, 0);
  const Val first_quad = per_quad(shape, 2, 1);
  const Val lane = lane_numbers();
  if (numbers.present()) {
    std::vector<Val> masks;
    for (size_t q = 0; q < 4; ++q) {
      masks.push_back(load_invariant(kU16[4], group + (q * sizeof(CoarseQuad) + offsetof(CoarseQuad, masks))));
    }
    words_ = convert(concat(masks), kU32);
    flags_ = rate;
    corner_ = {convert(as_signed((first_quad & 0xff) + (lane & 1) * width()), kF32),
               convert(as_signed((first_quad >> 8) + (lane >> 1 & 1) * height()), kF32)};
    return;
  }
  const Val x = (lane & 1) << (rate >> 1);
  const Val y = (lane >> 1 & 1) << (rate & 1);
  const Val quad = first_quad | x >> 1 | (y & 2);
  const Val pixel = (x & 1) | (y & 1) << 1;
  const Val coverages = shuffle(words, kLanes, [](int i) { return i * 2 + 1; });
  const Val block_places = per_quad(words, 8, 0) >> 16;
  area_.emplace(rate, pixel, samples);
  words_ = permute(coverages, (lane & 12) | quad);
  flags_ = (rate >> 1) << 2 | (rate & 1);
  corner_ = pixel_corners(block_places | quad, pixel);
}

CoarseFragments::SamplePlace CoarseFragments::place_of(Val coverage_index) const {
  if (area_) return {area_->pixel_of(coverage_index), coverage_index};
  const Val offsets = flags_ * uint32_t{sizeof(SampleNumbers)} + (coverage_index & (kMaxCoarseSamples - 1));
  // The byte is the last of the word, so that no load passes the table's end.
  const Val place = compact_gather(kU32, numbers_ + (offsetof(SampleNumbers, places) - 3), as_signed(offsets)) >> 24;
  return {{convert(as_signed(place & 3), kF32), convert(as_signed(place >> 2 & 3), kF32)}, place >> 4};
}

Coverage CoarseFragments::coverage() const {
  const Val covered = area_ ? area_->is_covered(words_) : words_ != 0;
  const Val words = Coverage(constant(kU32[kLanes], 15)).only_lanes(covered).quad_words();
  return Coverage(per_quad(words, 1, 0));
}

Val shading_lanes(Val number, Val rate) {
  const Val lane = lane_numbers();
  const Val x = (lane & 1) | (lane >> 1 & 2);
  const Val y = (lane >> 1 & 1) | (lane >> 2 & 2);
  return number * 4 + (((x >> (rate >> 1)) & 1) | ((y >> (rate & 1)) & 1) << 1);
}

Val shading_lanes(Val number, Val rate, Val place) {
  const Val lane = lane_numbers();
  const Val x = (lane & 1) | (lane >> 1 & 2) | (place & 4);
  const Val y = (lane >> 1 & 1) | (lane >> 2 & 2) | (place >> 4 & 4);
  return number * 4 + (((x >> (rate >> 2)) & 1) | ((y >> (rate & 3)) & 1) << 1);
}

Val NumberedBlock::index_of(uint32_t sample) const {
  return convert(load_invariant(kU8[kLanes], numbers_ + rate_ * uint32_t{sizeof(SampleNumbers)} + sample * kLanes),
                 kU32);
}

Val NumberedBlock::pixel_mask(Val fragment_mask) const {
  Val mask = zero(kU32[kLanes]);
  for (uint32_t s = 0; s < samples_; ++s) mask |= (as_unsigned(fragment_mask) >> index_of(s) & 1) << s;
  return mask;
}

Val NumberedBlock::fragment_mask(Val pixel_mask) const {
  Val mask = zero(kU32[kLanes]);
  for (uint32_t s = 0; s < samples_; ++s) mask |= (pixel_mask >> s & 1) << index_of(s);
  // The bits of a lane's number go x, y, x, y.
  for (uint32_t bit = 0; bit < 4; ++bit) {
    const Val side = bit % 2 == 0 ? rate_ >> 2 : rate_ & 3;
    mask |= select(side > bit / 2, shuffle(mask, kLanes, [&](int lane) { return lane ^ (1 << bit); }), 0u);
  }
  return mask;
}

}  // namespace scoria::jit
