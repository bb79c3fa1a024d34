#include "shader_jit/texel/texel_rows.h"

#include <bit>
#include <vector>

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/texel/prefetch.h"

namespace scoria::jit {
namespace {

constexpr uint32_t kRegisterLanes = 8;

Val load_row(const FormatInfo& format, Val address) {
  return convert(load((format.texel_bytes == 8 ? kF16 : kF32)[8], address), kF32);
}

}  // namespace

bool suits_texel_rows(const ImageRequest& request, const Filter& filter, const Footprint& footprint) {
  const VkFormat format = request.format().format;
  return target_cpu().register_lanes() == kRegisterLanes && request.lanes() % kRegisterLanes == 0 &&
         (format == VK_FORMAT_R16G16B16A16_SFLOAT || format == VK_FORMAT_R32G32B32A32_SFLOAT) &&
         std::popcount(filter.channel_mask()) > 1 && request.filters_floats() &&
         has_rows_of_pairs(request, footprint) && footprint.y.count() == 2 &&
         request.state.sampler.reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
}

Filter::Value mix_texel_rows(const ImageRequest& request, const Filter& filter, const Footprint& footprint) {
  const std::array<Val, 2> offsets = pair_offsets(request, footprint);
  prefetch_below(request, offsets);
  // From memory, a broadcast costs only a load.
  const Val y_fractions = stack_memory(request.lanes() * sizeof(float));
  store(y_fractions, weight_fraction(footprint.y.weight));
  const Val x_fractions = weight_fraction(footprint.x.weight);
  const LaneAddresses upper(request.base(), offsets[0]);
  const LaneAddresses lower(request.base(), offsets[1]);
  const auto column_pair = [&](uint32_t lane) {
    const Val a = load_row(request.format(), upper[lane]);
    const Val b = load_row(request.format(), lower[lane]);
    return fma(b - a, load_volatile(kF32, y_fractions + lane * sizeof(float)), a);
  };

  std::array<std::vector<Val>, 4> parts;
  for (uint32_t first = 0; first < request.lanes(); first += kRegisterLanes) {
    std::array<Val, 4> texels;
    for (uint32_t k = 0; k < 4; ++k) {
      const Val low = column_pair(first + k);
      const Val high = column_pair(first + k + 4);
      const Val left = shuffle(low, high, {0, 1, 2, 3, 8, 9, 10, 11});
      const Val right = shuffle(low, high, {4, 5, 6, 7, 12, 13, 14, 15});
      const Val fraction = shuffle(x_fractions, kRegisterLanes, [&](uint32_t lane) { return first + (lane & 4) + k; });
      texels[k] = fma(right - left, fraction, left);
    }
    const std::array<Val, 4> channels = transpose_quads(texels);
    for (uint32_t i = 0; i < 4; ++i) parts[i].push_back(channels[i]);
  }
  Filter::Value value;
  for (uint32_t i = 0; i < 4; ++i) {
    if (((filter.channel_mask() >> i) & 1) != 0) value[i] = concat(parts[i]);
  }
  return value;
}

}  // namespace scoria::jit
