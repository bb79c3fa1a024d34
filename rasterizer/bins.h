// What geometry workers leave for tile workers. A binned primitive is 16 bytes that name its vertices: edges and planes
// are worked out in the tile, where they stay in cache.
#pragma once

#include <cstdint>

#include "rasterizer/draw_setup.h"

namespace scoria::raster {

// Takes the place of the clip-space position in a vertex record.
struct alignas(16) ScreenVertex {
  int32_t x, y;  // in sub-pixel units
  float z;
  float inverse_w;
};

// Positive if the corners go round clockwise.
inline int64_t twice_area(const ScreenVertex& a, const ScreenVertex& b, const ScreenVertex& c) {
  return int64_t{b.x - a.x} * (c.y - a.y) - int64_t{c.x - a.x} * (b.y - a.y);
}

// A part of a primitive that has corners of its own: a result of clipping, or an edge or vertex under a polygon mode.
// Inputs still come from the vertices of the whole, through the corners' barycentric coordinates.
struct Piece {
  ScreenVertex corners[3];
  float b1[3], b2[3];
  float w1, w2;  // of the whole
  // A conservative polygon is not cut up. Its largest triangle gives the planes, and so many pieces follow that hold
  // one corner each.
  uint32_t outline_corners;
};

struct BinEntry {
  static constexpr uint8_t kFrontFacing = 1;
  static constexpr uint8_t kIsPiece = 2;
  static constexpr uint8_t kProvokingShift = 2;  // above the other flags: which of `vertices` provokes

  uint16_t vertices[3];
  uint8_t flags;
  uint8_t viewport;
  uint32_t primitive_id;
  uint32_t primitive : 13;  // its number in the batch
  uint32_t piece : 19;
};

// A vkCmdClearAttachments rectangle, which is binned so that it keeps its place among the draws.
struct Clear {
  VkClearAttachment attachment;
  PixelBounds bounds;
};

struct StipplePhases;

// Primitives of one draw that share a block of vertices, or a clear.
struct Batch {
  const DrawSetup* setup = nullptr;
  jit::Resources resources;
  const float* vertices = nullptr;
  const float* primitive_records = nullptr;
  const Piece* pieces = nullptr;
  uint32_t view_index = 0;
  const Clear* clear = nullptr;
  StipplePhases* stipple = nullptr;
};

// The primitives of one batch that touch one tile, in order. It lies within one cache line.
struct alignas(32) Run {
  static constexpr uint32_t kNoTile = ~0u;  // the run is empty, and only keeps the place of its batch's stipple

  Run* next;
  const Batch* batch;
  BinEntry* entries;
  uint32_t count;
  uint32_t tile;
};

struct RunList {
  Run* first = nullptr;
  Run* last = nullptr;

  void append(Run* run) {
    run->next = nullptr;
    (last != nullptr ? last->next : first) = run;
    last = run;
  }
};

// The rows of a tile that one worker owns, in whole blocks.
struct Band {
  uint32_t top = 0;
  uint32_t height = kTileSize;
};

// Tiles are numbered by layer, row and column from the framebuffer's origin.
struct TileGrid {
  uint32_t columns = 0;
  uint32_t rows = 0;
  uint32_t layers = 0;

  uint32_t index(uint32_t column, uint32_t row, uint32_t layer) const {
    return (layer * rows + row) * columns + column;
  }
};

}  // namespace scoria::raster
