#include "shader_jit/texel/wrap.h"

#include "shader_jit/abi/descriptor.h"

namespace scoria::jit {
namespace {

constexpr int32_t kSubTexels = 1 << kSubTexelBits;
// Far outside any image, and far from overflow.
constexpr float kFarAway = 0x1p30f;

bool repeats(const Axis& axis) {
  return axis.mode == VK_SAMPLER_ADDRESS_MODE_REPEAT || axis.mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT;
}

// Without an offset, `first` is at most one texel outside the first period.
std::array<Val, 2> repeat(const Axis& axis, Val first, Val period) {
  if (axis.offset.present() && axis.power_of_two) return {first & (period - 1), (first + 1) & (period - 1)};
  if (axis.offset.present()) {
    first -= convert(floor((convert(first, kF32) + 0.5f) / convert(period, kF32)), kI32) * period;
  }
  // As unsigned numbers, those below 0 are the largest.
  const Val last = as_unsigned(period - 1);
  const Val wrapped = min(as_unsigned(first), last);
  return {as_signed(wrapped), as_signed(min(wrapped + 1, wrapped - last))};
}

AxisTaps apply_address_mode(const Axis& axis, Val first, Val size) {
  AxisTaps taps;
  const Val last = size - 1;
  taps.index = {first, first + 1};
  if (repeats(axis)) taps.index = repeat(axis, first, axis.mode == VK_SAMPLER_ADDRESS_MODE_REPEAT ? size : size * 2);
  for (uint32_t i = 0; i < 2; ++i) {
    Val& index = taps.index[i];
    switch (axis.mode) {
      case VK_SAMPLER_ADDRESS_MODE_REPEAT:
        break;
      case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
        index = min(index, size + last - index);
        break;
      case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE:
        index = min(index ^ (index >> 31), last);
        break;
      case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER:
        taps.beyond[i] = as_unsigned(index) > as_unsigned(last);
        [[fallthrough]];
      default:
        index = clamp(index, 0, last);
    }
  }
  return taps;
}

// Clamping the coordinate, and not the two indices, leaves a second tap past the edge without weight.
AxisTaps find_clamped_taps(const Axis& axis, Val scaled, Val sub_texels, bool linear) {
  const Val last = sub_texels - kSubTexels;
  if (!linear) return {{convert(clamp(scaled, 0.0f, last), kI32) >> kSubTexelBits}};
  Val shift = constant(kF32, kSubTexels / 2);
  if (axis.offset.present()) shift -= convert(axis.offset << kSubTexelBits, kF32);
  const Val fixed = round_bounded(clamp(scaled - shift, 0.0f, last));
  return {.index = {fixed >> kSubTexelBits, (fixed + (kSubTexels - 1)) >> kSubTexelBits}, .weight = fixed};
}

}  // namespace

Val reduce_coordinate(const Axis& axis, Val coordinate) {
  if (!repeats(axis)) return coordinate;
  if (axis.mode == VK_SAMPLER_ADDRESS_MODE_REPEAT) return coordinate - floor(coordinate);
  return coordinate - floor(coordinate * 0.5f) * 2.0f;
}

AxisTaps find_taps(const Axis& axis, Val reduced, Val size, Val sub_texels, Val linear) {
  const std::optional<uint64_t> known_linear = known_bits(linear);
  const Val extent = axis.corner_sampled ? sub_texels - kSubTexels : sub_texels;
  Val scaled = reduced * (axis.unnormalized ? constant(kF32, kSubTexels) : extent);
  if (axis.corner_sampled) scaled += kSubTexels / 2;
  if (axis.mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE && axis.weighted && known_linear &&
      (*known_linear != 0 || !axis.offset.present())) {
    return find_clamped_taps(axis, scaled, sub_texels, *known_linear != 0);
  }
  if (!repeats(axis)) scaled = clamp(scaled, -kFarAway, kFarAway);

  // Rounding, so that a coordinate which is meant to be a texel's centre reads that texel alone.
  Val fixed = round_to_int(scaled - kSubTexels / 2);
  if (known_linear.value_or(0) == 0) fixed = select(linear, fixed, convert(floor(scaled), kI32) & -kSubTexels);
  Val first = fixed >> kSubTexelBits;
  if (axis.offset.present()) first += axis.offset;

  AxisTaps taps = apply_address_mode(axis, first, size);
  if (known_linear == 0) return {{taps.index[0]}, {taps.beyond[0]}};
  taps.weight = fixed;
  taps.apart = axis.mode == VK_SAMPLER_ADDRESS_MODE_REPEAT ? taps.index[1] == 0 : taps.index[1] != taps.index[0] + 1;
  return taps;
}

}  // namespace scoria::jit
