// How many pixels a fragment has: the rates of the draw, the primitive and the attachment, and their combination.
#pragma once

#include <bit>
#include <cstdint>

#include "rasterizer/draw_setup.h"

namespace scoria::raster {

inline constexpr uint32_t kTileBlocks = (kTileSize / 4) * (kTileSize / 4);

// From the encoding of SPIR-V and of attachments, with each side clamped to two pixels.
constexpr uint32_t rate_from_flags(uint32_t flags) {
  return ((flags & 12) != 0 ? jit::kWideRate : 0) | ((flags & 3) != 0 ? jit::kTallRate : 0);
}

// For DrawSetup::rates, of a draw that is free to have large fragments. The geometry must be set up.
uint32_t combine_rates(const DrawSetup& setup, const RenderTargets& targets);

// Whether any fragment of the draw can be a single pixel.
constexpr bool has_fine_rate(uint32_t rates) { return ((rates | rates >> 1) & 0x55555555) != 0x55555555; }

// The attachment rate of each block of the tile that starts at pixel (x, y).
void read_tile_rates(const RenderTargets& targets, uint32_t x, uint32_t y, uint32_t layer, uint8_t* rates);

inline uint32_t shading_rate(const DrawSetup& setup, const jit::PrimitiveSetup& primitive, uint32_t attachment_rate) {
  float flags = 0;
  if (setup.in_primitive.shading_rate != BuiltinWords::kAbsent) {
    flags = primitive.primitive[setup.in_primitive.shading_rate];
  } else if (setup.in_vertex.shading_rate != BuiltinWords::kAbsent) {
    flags = primitive.provoking[setup.in_vertex.shading_rate];
  }
  return (setup.rates >> (rate_from_flags(std::bit_cast<uint32_t>(flags)) * 8 + attachment_rate * 2)) & 3;
}

// Of the 16 `lanes` of a block, those whose whole fragment is among them.
constexpr uint32_t whole_fragments(uint32_t lanes, uint32_t rate) {
  if ((rate & jit::kWideRate) != 0) lanes = (lanes & lanes >> 1 & 0x5555) * 3;
  if ((rate & jit::kTallRate) != 0) lanes = (lanes & lanes >> 2 & 0x3333) * 5;
  return lanes;
}

}  // namespace scoria::raster
