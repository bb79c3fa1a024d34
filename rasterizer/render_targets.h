// The attachments of one render pass instance, and what happens to them when it begins and ends.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "core/image/surface.h"
#include "shader_jit/abi/fragment.h"

namespace scoria::raster {

class Tap;

enum class Load : uint8_t { Keep, Clear, Discard };

struct Attachment {
  Surface
      surface;  // slice 0 is the view's first layer, and the format is the view's (for depth or stencil, the plane's)
  Load load = Load::Keep;
  bool store = true;
  bool readable = false;      // shaders may read it during the pass: as an input attachment, or in a feedback loop
  bool may_be_input = false;  // the image has the usage of an input attachment
  VkClearValue clear{};
  Surface resolve;  // optional
  VkResolveModeFlagBits resolve_mode = VK_RESOLVE_MODE_NONE;
  // Not 0: `surface` has one sample, but is rendered with this many, which `resolve_mode` combines into it.
  uint32_t tile_samples = 0;

  uint32_t samples() const { return tile_samples != 0 ? tile_samples : surface.samples; }
};

// A fragment shading rate attachment, or a fragment density map.
struct RateMap {
  Surface surface;          // optional
  VkExtent2D texel_size{};  // in pixels; multiples of 4
  bool holds_densities = false;
};

struct RenderTargets {
  VkRect2D area{};
  uint32_t layers = 1;
  uint32_t view_mask = 0;
  bool resumes = false;
  bool suspends = false;
  Attachment colors[jit::kMaxColorAttachments];  // unused ones have no surface
  Attachment depth;
  Attachment stencil;
  Tap* tap = nullptr;  // only while the pass is captured
  RateMap rates;
};

}  // namespace scoria::raster
