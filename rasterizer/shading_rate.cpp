#include "rasterizer/shading_rate.h"

#include <algorithm>

#include "core/format/texel_codec.h"

namespace scoria::raster {
namespace {

// With sides of one or two pixels, a clamped product is the maximum.
uint32_t combine(VkFragmentShadingRateCombinerOpKHR op, uint32_t a, uint32_t b) {
  switch (op) {
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_REPLACE_KHR:
      return b;
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MIN_KHR:
      return a & b;
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MAX_KHR:
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MUL_KHR:
      return a | b;
    default:
      return a;
  }
}

uint32_t rate_at(const RateMap& map, uint32_t x, uint32_t y, uint32_t slice) {
  const Surface& surface = map.surface;
  if (!map.holds_densities) {
    if (x >= surface.width || y >= surface.height || slice >= surface.slices) return 0;
    return rate_from_flags(static_cast<uint32_t>(*surface.texel(x, y, slice)));
  }
  const VkClearColorValue density = decode_texel(
      format_info(surface.format), surface.texel(std::min(x, surface.width - 1), std::min(y, surface.height - 1),
                                                 std::min(slice, surface.slices - 1)));
  return (density.float32[0] <= 0.5f ? jit::kWideRate : 0) | (density.float32[1] <= 0.5f ? jit::kTallRate : 0);
}

}  // namespace

uint32_t combine_rates(const DrawSetup& setup, const RenderTargets& targets) {
  const ShadingRateState& state = setup.rasterization.shading_rate;
  const bool has_map = targets.rates.surface.base != nullptr;
  const bool from_shader = (setup.in_vertex.shading_rate & setup.in_primitive.shading_rate) != BuiltinWords::kAbsent;
  if (state.rate == 0 && !has_map && !from_shader) return 0;
  const bool by_density = has_map && targets.rates.holds_densities;
  // Under a density map, a conservative fragment would have to be covered whole or not at all.
  if (by_density && setup.rasterization.conservative != VK_CONSERVATIVE_RASTERIZATION_MODE_DISABLED_EXT) return 0;
  uint32_t rates = 0;
  for (uint32_t entry = 0; entry < 16; ++entry) {
    const uint32_t attachment = has_map ? entry % 4 : 0;
    const uint32_t first = combine(state.combiners[0], state.rate, from_shader ? entry / 4 : 0);
    rates |= (by_density ? attachment : combine(state.combiners[1], first, attachment)) << (entry * 2);
  }
  return rates;
}

void read_tile_rates(const RenderTargets& targets, uint32_t x, uint32_t y, uint32_t layer, uint8_t* rates) {
  const RateMap& map = targets.rates;
  const bool layered = map.surface.slices > 1 && (!map.holds_densities || targets.view_mask != 0);
  constexpr uint32_t kColumns = kTileSize / 4;
  for (uint32_t block = 0; block < kTileBlocks; ++block) {
    const uint32_t block_x = x + block % kColumns * 4;
    const uint32_t block_y = y + block / kColumns * 4;
    if (block_x != x && block_x % map.texel_size.width != 0) {
      rates[block] = rates[block - 1];
    } else if (block_y != y && block_y % map.texel_size.height != 0) {
      rates[block] = rates[block - kColumns];
    } else {
      rates[block] = static_cast<uint8_t>(
          rate_at(map, block_x / map.texel_size.width, block_y / map.texel_size.height, layered ? layer : 0));
    }
  }
}

}  // namespace scoria::raster
