// The shading rate image: from its texels and a viewport's palette to the size of fragments and the order of their
// samples.
#pragma once

#include <array>
#include <span>

#include "core/image/surface.h"
#include "rasterizer/raster_state.h"
#include "shader_jit/abi/fragment.h"

namespace scoria::raster {

inline constexpr uint32_t kRateTexelSize = 16;

// For each rate and each power of two of samples, and by coverage index: a place, as in jit::SampleNumbers.
struct CoarseSampleOrders {
  CoarseSampleOrders(VkCoarseSampleOrderTypeNV type, std::span<const VkCoarseSampleOrderCustomNV> custom);

  uint8_t places[jit::kImageRates][4][jit::kMaxCoarseSamples] = {};
};

RatePalette make_palette(const VkShadingRatePaletteNV& palette);

struct FinalRate {
  uint8_t size = 0;         // the `rate` of a jit::CoarseQuad
  uint8_t invocations = 0;  // for each fragment; 0 where there are no fragments
};

class RateImage {
 public:
  // With `whole_pixels`, the image can only remove fragments.
  RateImage(const RateImageState& state, uint32_t viewports, uint32_t samples, bool whole_pixels);

  // At a pixel of the framebuffer.
  FinalRate rate_at(uint32_t viewport, uint32_t x, uint32_t y, uint32_t layer) const;

  // Whether any entry of the palettes has such a rate.
  bool removes_fragments() const { return removes_; }
  bool has_large_fragments() const { return has_large_; }
  bool has_sample_groups() const { return has_groups_; }

  const jit::SampleNumbers* numbers() const { return numbers_.data(); }
  // Fills in the masks of four fragments from the coverage of their block.
  void find_masks(jit::CoarseQuad& quad) const;

 private:
  Surface image_;
  uint32_t samples_;
  std::array<RatePalette, kMaxViewports> palettes_{};
  std::array<FinalRate, kRatePaletteSize> rates_{};  // by VkShadingRatePaletteEntryNV
  bool removes_ = false;
  bool has_large_ = false;
  bool has_groups_ = false;
  std::array<jit::SampleNumbers, jit::kImageRates> numbers_{};
};

// Of the 16 `lanes` of a block, those whose whole fragment of this size is among them.
uint32_t whole_fragments_of_size(uint32_t lanes, uint32_t size);

}  // namespace scoria::raster
