#include "shader_jit/texel/srgb.h"

#include <array>
#include <span>

namespace scoria::jit {

Val srgb_to_linear_fixed(Val x) {
  const auto times_x = [&](Val a) { return mul_high(x, a); };
  // A minimax fit over the curved part, weighted toward the dark codes.
  const Val tail = 41705 - times_x(17426 - times_x(constant(x.type(), 4530)));
  const Val curved = 64 + times_x(2051 + times_x(34941 + times_x(tail)));
  const Val straight = times_x(constant(x.type(), 5090));  // 1 / 12.92, raised to offset the truncation
  return select(x <= 10 * 256, straight, curved);
}

Val linear_to_srgb(Val linear) {
  // 255 * 1.055 * 2^(e / 2.4) for e from -15 to 0, which the low bits of the biased exponent index.
  static constexpr std::array<float, 16> kOctaves = {
      3.5347212f, 4.7182868f, 6.2981572f, 8.4070313f, 11.222040f, 14.979627f, 19.995403f, 26.690661f,
      35.627757f, 47.557350f, 63.481447f, 84.737565f, 113.11108f, 150.98518f, 201.54103f, 269.025f};
  const Val x = clamp(linear, 0.0f, 1.0f);
  const Val bits = bitcast(x, kU32);
  const Val m = bitcast((bits & 0x7fffff) | 0x3f800000, kF32);
  // m^(1 / 2.4) on [1, 2], to 1e-5.
  const Val square = m * m;
  const Val root =
      fma(fma(square, -0.010829734f, fma(m, 0.089039872f, -0.31829449f)), square, fma(m, 0.82886954f, 0.41122515f));
  const Val octaves = constant_vector(std::span<const float>(kOctaves));
  const Val octave = x.is_vector() ? permute(octaves, bits >> 23) : extract(octaves, (bits >> 23) & 15);
  return round_to_int(select(x > 0.0031308f, octave * root - 255 * 0.055f, x * (255 * 12.92f)));
}

}  // namespace scoria::jit
