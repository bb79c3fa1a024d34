// The arithmetic of filtering: what a tap's bits become, and how two values are mixed by an 8-bit weight.
#pragma once

#include <array>
#include <cstdint>

#include "shader_jit/texel/image_request.h"

namespace scoria::jit {

// The F32 value of a weight.
Val weight_fraction(Val weight);

// Formats of 8-bit unorm or sRGB channels are filtered two channels to a lane, as 16-bit numbers in which 255 * 256
// is 1. All others are filtered as one F32 vector for each channel.
class Filter {
 public:
  // A value on its way through the filter. Parts that no result needs are absent.
  using Value = std::array<Val, 4>;

  // `channel_mask` names the format's channels that are wanted. `may_pack` promises that rows are filtered, and that no
  // tap is a border texel.
  Filter(const ImageRequest& request, uint32_t channel_mask, bool may_pack);

  // The same filter for a request that differs only in its lanes and operands.
  Filter for_request(const ImageRequest& request) const { return {request, channel_mask_, packed_}; }

  // Decodes a tap, replaces it where `is_border` (which may be absent), and compares its depth.
  Value tap(const TexelWords& words, Val is_border) const;
  // Each weight is that of `b`: the low 8 bits of an I32, in 256ths. Where it is 0, `b` may be anything, and the
  // result is exactly `a` but for the sign of a zero.
  Value mix(const Value& a, const Value& b, Val weight) const;
  // Of the results of tap(), in the order of TapWords. `y_weight` is absent for one row.
  Value mix_taps(const std::array<Value, 4>& taps, Val x_weight, Val y_weight) const;
  // What mix_taps() gives where the first tap has all the weight, and of equal finite taps.
  Value lone_tap(const Value& tap) const;
  // The wanted channels, and the constants for those that the format lacks.
  Channels finish(const Value& value) const;

  // The format's channels that are wanted.
  uint32_t channel_mask() const { return channel_mask_; }

 private:
  bool wants_part(uint32_t part) const;
  Value mix_unorm_words(Val a, Val b, Val weight) const;
  Value mix_srgb_words(Val a, Val b, Val weight) const;
  Val border_channel(uint32_t channel) const;
  Val compare(Val depth, float scale = 1) const;  // `scale` is that of `depth`
  Value mix_floats(const Value& a, const Value& b, Val weight) const;

  const ImageRequest& request_;
  const FormatInfo& format_;
  uint32_t channel_mask_ = 0;  // wanted, and in the format
  bool packed_ = false;
};

}  // namespace scoria::jit
