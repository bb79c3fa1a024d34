#include "shader_jit/texel/cubic.h"

#include "shader_jit/abi/descriptor.h"

namespace scoria::jit {

CubicTaps find_cubic_taps(Axis axis, Val reduced, Val size, Val sub_texels) {
  const Val offset = axis.offset.present() ? axis.offset : zero(kI32);
  const auto pair_at = [&](int32_t shift) {
    axis.offset = offset + shift;
    return find_taps(axis, reduced, size, sub_texels, constant(kBool, true));
  };
  return {pair_at(-1), pair_at(1)};
}

Filter::Value mix_cubic(const std::array<Filter::Value, 4>& taps, Val weight, uint32_t reduction) {
  constexpr int32_t kSteps = 1 << kSubTexelBits;
  weight &= kSteps - 1;
  const Val t = convert(weight, kF32) * (1.0f / kSteps);
  const Val u = 1.0f - t;
  const Val outer = -0.5f * t * u;
  const Val inner = 1.0f + u * u * (1.5f * u - 2.5f);
  Filter::Value mixed;
  for (uint32_t i = 0; i < 4; ++i) {
    const Val a = taps[0][i];
    const Val b = taps[1][i];
    const Val c = taps[2][i];
    const Val d = taps[3][i];
    if (!a.present()) continue;
    // As the weights sum to 1, only differences from `b` need them, and four equal taps give exactly their value.
    const Val value = reduction == VK_SAMPLER_REDUCTION_MODE_MIN ? min(min(a, b), min(c, d))
                      : reduction == VK_SAMPLER_REDUCTION_MODE_MAX
                          ? max(max(a, b), max(c, d))
                          : b + ((c - b) * inner + ((a - b) * u + (d - b) * t) * outer);
    mixed[i] = select(weight == 0, b, value);
  }
  return mixed;
}

}  // namespace scoria::jit
