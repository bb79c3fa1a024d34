// Fills, copies and resolves of one rectangle of one slice, on the calling thread. They are fastest where the
// rectangle covers whole 4x4 blocks or ends at the surface's edge. Rectangles must lie inside their surfaces.
#pragma once

#include "core/format/texel_codec.h"
#include "core/image/surface.h"

namespace scoria {

struct Rect {
  uint32_t x = 0;
  uint32_t y = 0;
  uint32_t width = 0;
  uint32_t height = 0;
};

struct TexelPosition {
  uint32_t x = 0;
  uint32_t y = 0;
  uint32_t slice = 0;
};

// Sets every sample.
void fill_rect(const Surface& target, uint32_t slice, const Rect& rect, const PackedTexel& texel);

// Copies the bytes of every sample. The surfaces agree in texel size and samples; either may be tiled or linear.
void copy_rect(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to, VkExtent2D extent);

// Combines the samples of `source` into the one of `target`, which has the same format. sRGB is averaged in linear
// space; an average of integers gives sample zero. Up to three bytes past the source are read.
void resolve_rect(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to, VkExtent2D extent,
                  VkResolveModeFlagBits mode);

}  // namespace scoria
