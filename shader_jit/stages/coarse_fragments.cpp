#include "shader_jit/stages/coarse_fragments.h"

#include <bit>
#include <vector>

#include "shader_jit/stages/quad_list.h"

namespace scoria::jit {

FragmentArea::FragmentArea(Val rate, Val pixel, uint32_t samples)
    : wide_(rate >> 1), tall_(rate & 1), x_(pixel & 1), y_(pixel >> 1), samples_(samples) {
  static_assert(kWideRate == 2 && kTallRate == 1);
}

Val FragmentArea::all_samples() const { return constant(kU32, ~0u) >> (32 - width() * height() * samples_); }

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

CoarseFragments CoarseFragments::load(Val group, uint32_t samples) {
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
  const Val x = (lane & 1) << (rate >> 1);
  const Val y = (lane >> 1 & 1) << (rate & 1);
  const Val quad = first_quad | x >> 1 | (y & 2);
  const Val pixel = (x & 1) | (y & 1) << 1;
  const Val coverages = shuffle(words, kLanes, [](int i) { return i * 2 + 1; });
  const Val block_places = per_quad(words, 8, 0) >> 16;
  return {FragmentArea(rate, pixel, samples), permute(coverages, (lane & 12) | quad), block_places | quad, pixel};
}

Coverage CoarseFragments::coverage() const {
  const Val words = Coverage(constant(kU32[kLanes], 15)).only_lanes(area.is_covered(quad_words)).quad_words();
  return Coverage(per_quad(words, 1, 0));
}

Val shading_lanes(Val number, Val rate) {
  const Val lane = lane_numbers();
  const Val x = (lane & 1) | (lane >> 1 & 2);
  const Val y = (lane >> 1 & 1) | (lane >> 2 & 2);
  return number * 4 + (((x >> (rate >> 1)) & 1) | ((y >> (rate & 1)) & 1) << 1);
}

}  // namespace scoria::jit
