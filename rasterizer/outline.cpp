#include "rasterizer/outline.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace scoria::raster {

void Outline::add_opposite_sides(Vector normal) {
  normals_[normal_count_++] = normal;
  normals_[normal_count_++] = {-normal.x, -normal.y};
}

// Its bounds are all the sides that it has.
Outline Outline::of_point(const ScreenVertex& centre, int32_t half_size) {
  Outline outline;
  for (const int32_t offset : {-half_size, half_size}) {
    outline.corners_[outline.corner_count_++] = {centre.x + offset, centre.y + offset};
  }
  return outline;
}

Outline Outline::of_line(const ScreenVertex& from, const ScreenVertex& to, int32_t half_width) {
  const Vector along{to.x - from.x, to.y - from.y};
  const double scale = half_width / std::sqrt(double{1} * along.x * along.x + double{1} * along.y * along.y);
  const Vector side{static_cast<int32_t>(std::rint(-along.y * scale)),
                    static_cast<int32_t>(std::rint(along.x * scale))};
  Outline outline;
  for (const ScreenVertex& end : {from, to}) {
    outline.corners_[outline.corner_count_++] = {end.x + side.x, end.y + side.y};
    outline.corners_[outline.corner_count_++] = {end.x - side.x, end.y - side.y};
  }
  outline.add_opposite_sides(along);
  outline.add_opposite_sides({-along.y, along.x});
  return outline;
}

Outline Outline::of_polygon(std::span<const ScreenVertex> corners) {
  Outline outline;
  int64_t area = 0;
  Vector longest{0, 0};
  for (size_t i = 0; i < corners.size(); ++i) {
    const ScreenVertex& next = corners[(i + 1) % corners.size()];
    const Vector normal{corners[i].y - next.y, next.x - corners[i].x};
    outline.corners_[outline.corner_count_++] = {corners[i].x, corners[i].y};
    outline.normals_[outline.normal_count_++] = normal;
    area += int64_t{corners[i].x} * next.y - int64_t{next.x} * corners[i].y;
    if (std::abs(normal.x) + std::abs(normal.y) > std::abs(longest.x) + std::abs(longest.y)) longest = normal;
  }
  if (area == 0) {
    outline.normal_count_ = 0;
    outline.add_opposite_sides(longest);
  } else if (area < 0) {
    for (Vector& normal : std::span(outline.normals_, outline.normal_count_)) normal = {-normal.x, -normal.y};
  }
  return outline;
}

void Outline::find_pixels(int32_t reach, int32_t tile_x, int32_t tile_y, PixelRegion& region) const {
  const std::span corners(corners_, corner_count_);
  const Vector centre{tile_x * kPixel + kPixel / 2, tile_y * kPixel + kPixel / 2};  // of the tile's first pixel
  const auto [left, right] = std::ranges::minmax(corners, {}, &Vector::x);
  const auto [top, bottom] = std::ranges::minmax(corners, {}, &Vector::y);
  region.bounds = {(left.x - reach - centre.x + kPixel - 1) >> kSubPixelBits,
                   (top.y - reach - centre.y + kPixel - 1) >> kSubPixelBits,
                   (right.x + reach - centre.x) >> kSubPixelBits, (bottom.y + reach - centre.y) >> kSubPixelBits};
  region.edge_count = 0;
  for (const Vector& normal : std::span(normals_, normal_count_)) {
    int64_t depth = INT64_MIN;
    for (const Vector& corner : corners) {
      depth = std::max(depth, int64_t{normal.x} * (centre.x - corner.x) + int64_t{normal.y} * (centre.y - corner.y));
    }
    depth += int64_t{reach} * (std::abs(normal.x) + std::abs(normal.y));
    region.edges[region.edge_count++] = {
        normal.x, normal.y, static_cast<int32_t>(std::clamp<int64_t>(depth >> kSubPixelBits, -kFarEdge, kFarEdge))};
  }
}

}  // namespace scoria::raster
