// A primitive as a convex figure, for rasterization that asks about whole pixels and not about samples.
#pragma once

#include <cstdint>
#include <span>

#include "rasterizer/clipper.h"

namespace scoria::raster {

// The tile's pixel (x, y) is inside where a * x + b * y + c >= 0.
struct PixelEdge {
  int32_t a, b, c;
};

// The pixels of one tile that lie within `bounds` and inside every edge.
struct PixelRegion {
  PixelBounds bounds;
  uint32_t edge_count;
  PixelEdge edges[kMaxPieces];
};

class Outline {
 public:
  static Outline of_point(const ScreenVertex& centre, int32_t half_size);
  static Outline of_line(const ScreenVertex& from, const ScreenVertex& to, int32_t half_width);
  // The corners go round either way, and need not enclose any area.
  static Outline of_polygon(std::span<const ScreenVertex> corners);

  // See CoverageRules::outline_reach. Borders count as inside.
  void find_pixels(int32_t reach, int32_t tile_x, int32_t tile_y, PixelRegion& region) const;

 private:
  struct Vector {
    int32_t x, y;
  };

  void add_opposite_sides(Vector normal);

  Vector corners_[kMaxPieces];
  Vector normals_[kMaxPieces];  // pointing inwards; each side is placed so that no corner is outside it
  uint32_t corner_count_ = 0;
  uint32_t normal_count_ = 0;
};

}  // namespace scoria::raster
