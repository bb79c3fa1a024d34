#include "rasterizer/rate_image.h"

#include <algorithm>
#include <bit>

namespace scoria::raster {
namespace {

constexpr uint32_t kOnePerPixel = VK_SHADING_RATE_PALETTE_ENTRY_1_INVOCATION_PER_PIXEL_NV;

// By VkShadingRatePaletteEntryNV.
constexpr FinalRate kBaseRates[] = {{0, 0}, {0, 16}, {0, 8}, {0, 4}, {0, 2}, {0, 1},
                                    {4, 1}, {1, 1},  {5, 1}, {9, 1}, {6, 1}, {10, 1}};

uint32_t width_of(uint32_t size) { return 1u << (size >> 2); }
uint32_t height_of(uint32_t size) { return 1u << (size & 3); }
uint32_t pixels_of(uint32_t size) { return width_of(size) * height_of(size); }

uint32_t lane_x(uint32_t lane) { return (lane & 1) | (lane >> 1 & 2); }
uint32_t lane_y(uint32_t lane) { return (lane >> 1 & 1) | (lane >> 2 & 2); }

uint8_t place_at(uint32_t x, uint32_t y, uint32_t sample) { return static_cast<uint8_t>(x + y * 4 + sample * 16); }

// A fragment with too many samples is halved along its longer side.
FinalRate adjusted(FinalRate rate, uint32_t samples, bool whole_pixels) {
  if (whole_pixels) return {0, std::min<uint8_t>(rate.invocations, 1)};
  while (pixels_of(rate.size) * samples > jit::kMaxCoarseSamples) {
    rate.size -= width_of(rate.size) > height_of(rate.size) ? 4 : 1;
  }
  return {rate.size, static_cast<uint8_t>(std::min<uint32_t>(rate.invocations, samples))};
}

}  // namespace

CoarseSampleOrders::CoarseSampleOrders(VkCoarseSampleOrderTypeNV type,
                                       std::span<const VkCoarseSampleOrderCustomNV> custom) {
  const bool by_sample = type == VK_COARSE_SAMPLE_ORDER_TYPE_SAMPLE_MAJOR_NV;
  for (const FinalRate rate : kBaseRates) {
    const uint32_t pixels = pixels_of(rate.size);
    for (uint32_t samples = 1; samples <= jit::kMaxSamples && pixels * samples <= jit::kMaxCoarseSamples;
         samples *= 2) {
      for (uint32_t index = 0; index < pixels * samples; ++index) {
        const uint32_t pixel = by_sample ? index % pixels : index / samples;
        places[rate.size][std::countr_zero(samples)][index] = place_at(
            pixel % width_of(rate.size), pixel / width_of(rate.size), by_sample ? index / pixels : index % samples);
      }
    }
  }
  for (const VkCoarseSampleOrderCustomNV& order : custom) {
    if (order.shadingRate >= std::size(kBaseRates) || !std::has_single_bit(order.sampleCount) ||
        order.sampleCount > jit::kMaxSamples) {
      continue;
    }
    const uint32_t size = kBaseRates[order.shadingRate].size;
    for (uint32_t index = 0; index < std::min(order.sampleLocationCount, jit::kMaxCoarseSamples); ++index) {
      const VkCoarseSampleLocationNV& at = order.pSampleLocations[index];
      places[size][std::countr_zero(order.sampleCount)][index] =
          place_at(at.pixelX % width_of(size), at.pixelY % height_of(size), at.sample % order.sampleCount);
    }
  }
}

RatePalette make_palette(const VkShadingRatePaletteNV& palette) {
  RatePalette packed = 0;
  for (uint32_t i = 0; i < kRatePaletteSize; ++i) {
    const uint32_t entry =
        i < palette.shadingRatePaletteEntryCount ? static_cast<uint32_t>(palette.pShadingRatePaletteEntries[i]) : ~0u;
    packed |= RatePalette{entry < std::size(kBaseRates) ? entry : kOnePerPixel} << 4 * i;
  }
  return packed;
}

RateImage::RateImage(const RateImageState& state, uint32_t viewports, uint32_t samples, bool whole_pixels)
    : image_(state.image != nullptr ? *state.image : Surface()), samples_(samples) {
  std::ranges::copy(state.palettes, palettes_.begin());
  std::ranges::transform(kBaseRates, rates_.begin(),
                         [&](FinalRate rate) { return adjusted(rate, samples, whole_pixels); });
  for (uint32_t i = 0; i < viewports * kRatePaletteSize; ++i) {
    const FinalRate rate = rates_[palettes_[i / kRatePaletteSize] >> i % kRatePaletteSize * 4 & 15];
    removes_ |= rate.invocations == 0;
    has_large_ |= rate.size != 0;
    has_groups_ |= rate.invocations > 1;
  }

  static const CoarseSampleOrders by_pixel(VK_COARSE_SAMPLE_ORDER_TYPE_PIXEL_MAJOR_NV, {});
  const CoarseSampleOrders& orders = state.orders != nullptr ? *state.orders : by_pixel;
  for (const FinalRate rate : rates_) {
    if (rate.size == 0) continue;
    jit::SampleNumbers& numbers = numbers_[rate.size];
    std::ranges::copy(orders.places[rate.size][std::countr_zero(samples)], numbers.places);
    for (uint32_t index = 0; index < pixels_of(rate.size) * samples; ++index) {
      const uint32_t place = numbers.places[index];
      for (uint32_t lane = 0; lane < jit::kLanes; ++lane) {
        if (place_at(lane_x(lane) % width_of(rate.size), lane_y(lane) % height_of(rate.size), 0) != place % 16)
          continue;
        numbers.indices[place / 16][lane] = static_cast<uint8_t>(index);
      }
    }
  }
}

FinalRate RateImage::rate_at(uint32_t viewport, uint32_t x, uint32_t y, uint32_t layer) const {
  x /= kRateTexelSize;
  y /= kRateTexelSize;
  uint32_t index = 0;
  if (image_.base != nullptr && x < image_.width && y < image_.height) {
    index = static_cast<uint32_t>(*image_.texel(x, y, layer < image_.slices ? layer : 0));
  }
  return rates_[index < kRatePaletteSize ? palettes_[viewport % kMaxViewports] >> index * 4 & 15 : kOnePerPixel];
}

void RateImage::find_masks(jit::CoarseQuad& quad) const {
  const uint32_t place = quad.block[0].place;
  std::ranges::fill(quad.masks, 0);
  for (uint32_t lane = 0; lane < jit::kLanes; ++lane) {
    const uint32_t column = (lane_x(lane) + (place & 4)) / width_of(quad.rate) % 2;
    const uint32_t row = (lane_y(lane) + (place >> 4 & 4)) / height_of(quad.rate) % 2;
    for (uint32_t sample = 0; sample < samples_; ++sample) {
      const uint32_t covered = quad.block[lane / 4].coverage >> (sample * 4 + lane % 4) & 1;
      quad.masks[column + row * 2] |= static_cast<uint16_t>(covered << numbers_[quad.rate].indices[sample][lane]);
    }
  }
}

uint32_t whole_fragments_of_size(uint32_t lanes, uint32_t size) {
  // The bits of a lane's number go x, y, x, y.
  constexpr uint32_t kLowerHalves[] = {0x5555, 0x3333, 0x0f0f, 0x00ff};
  for (uint32_t bit = 0; bit < 4; ++bit) {
    if ((bit % 2 == 0 ? size >> 2 : size & 3) <= bit / 2) continue;
    lanes &= lanes >> (1u << bit) & kLowerHalves[bit];
    lanes |= lanes << (1u << bit);
  }
  return lanes;
}

}  // namespace scoria::raster
