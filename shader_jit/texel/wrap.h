// Turns one coordinate into the texels that a filter reads along its axis, by the sampler's address mode.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>

#include "shader_jit/codegen/value.h"

namespace scoria::jit {

struct Axis {
  VkSamplerAddressMode mode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
  bool unnormalized = false;
  bool power_of_two = false;
  Val offset;             // I32 texels, or absent
  bool weighted = false;  // the second tap counts only by its weight, and may be any texel where that is 0
  bool corner_sampled = false;
};

// The indices are within the image whatever the coordinate was, NaN included.
struct AxisTaps {
  std::array<Val, 2> index;   // I32; the second is absent when no lane filters
  std::array<Val, 2> beyond;  // with clamp-to-border: the tap lies outside, and its index is the nearest inside
  Val weight;                 // of the second tap, in 256ths: the low 8 bits of an I32
  Val apart;                  // Bool: the second tap counts, and is not the texel after the first. Absent for never.

  uint32_t count() const { return index[1].present() ? 2 : 1; }
};

// The part of wrapping that all levels share: a repeating coordinate is brought into its first period.
Val reduce_coordinate(const Axis& axis, Val coordinate);

// `linear` is a Bool, often constant. Where it is false, the first tap is the nearest texel and the weight is 0.
AxisTaps find_taps(const Axis& axis, Val reduced, Val size, Val sub_texels, Val linear);

}  // namespace scoria::jit
