#include "capture/primitive_census.h"

#include <algorithm>
#include <cmath>

#include "rasterizer/culling.h"

namespace scoria::capture {
namespace {

using Count = uint64_t Counts::*;

// The reason for which a whole primitive lies outside the view volume, or null. The rasterizer leaves the sides to its
// guard band and scissor, so it cannot be asked.
Count reason_outside(const raster::DrawSetup& setup, const raster::Viewport& viewport, const raster::ClipInput& input) {
  float swizzled[3][4];
  for (int i = 0; i < 12; ++i) {
    const uint8_t source = viewport.swizzle[i % 4];
    swizzled[i / 4][i % 4] = input.positions[i / 4][source / 2] * (source % 2 != 0 ? -1.0f : 1.0f);
  }
  const std::span corners(swizzled, static_cast<size_t>(setup.input));
  const auto all = [&](const auto& test) { return std::ranges::all_of(corners, test); };
  const auto is_finite = [](float value) { return std::isfinite(value); };
  if (!all([&](const float* p) { return std::all_of(p, p + 4, is_finite); })) return &Counts::clipped_not_finite;
  if (all([](const float* p) { return p[3] == 0; })) return &Counts::clipped_zero;
  if (all([](const float* p) { return p[3] < raster::kMinW; })) return &Counts::clipped_behind;
  if (setup.rasterization.depth_clip) {
    const bool symmetric = setup.rasterization.negative_one_to_one;
    if (all([&](const float* p) { return p[2] < (symmetric ? -p[3] : 0); })) return &Counts::clipped_near;
    if (all([](const float* p) { return p[2] > p[3]; })) return &Counts::clipped_far;
  }
  for (int axis = 0; axis < 2; ++axis) {
    if (all([&](const float* p) { return p[axis] < -p[3]; }) || all([&](const float* p) { return p[axis] > p[3]; })) {
      return &Counts::clipped_sides;
    }
  }
  return nullptr;
}

// Whether the corners lie on one side of the scissor. Wide points and lines can still reach into it.
bool misses(const raster::PixelBounds& scissor, std::span<const raster::Piece> pieces) {
  if (scissor.x_min > scissor.x_max || scissor.y_min > scissor.y_max) return true;
  raster::PixelBounds box{INT32_MAX, INT32_MAX, INT32_MIN, INT32_MIN};
  for (const raster::Piece& piece : pieces) {
    for (const raster::ScreenVertex& corner : piece.corners) {
      box = {std::min(box.x_min, corner.x), std::min(box.y_min, corner.y), std::max(box.x_max, corner.x),
             std::max(box.y_max, corner.y)};
    }
  }
  return box.x_max <= scissor.x_min * raster::kPixel || box.x_min >= (scissor.x_max + 1) * raster::kPixel ||
         box.y_max <= scissor.y_min * raster::kPixel || box.y_min >= (scissor.y_max + 1) * raster::kPixel;
}

FacingSum facing_of(const raster::ScreenVertex* c) {
  const int64_t cross = int64_t{c[1].x - c[0].x} * (c[2].y - c[0].y) - int64_t{c[2].x - c[0].x} * (c[1].y - c[0].y);
  const double area = std::abs(static_cast<double>(cross)) / (2 * raster::kPixel * raster::kPixel);
  return {area, area * (double{c[0].inverse_w} + c[1].inverse_w + c[2].inverse_w) / 3};
}

bool is_empty(const raster::Viewport& viewport) { return viewport.scale[0] == 0 || viewport.scale[1] == 0; }

}  // namespace

void take_census(const raster::DrawSetup& setup, uint32_t layers, std::span<const raster::TappedPrimitive> primitives,
                 Tally& tally, std::vector<ShapeRow>& shapes) {
  Counts& counts = tally.counts;
  raster::DrawSetup unculled = setup;
  unculled.rasterization.cull_mode = VK_CULL_MODE_NONE;
  const bool has_distances = setup.clip_distances + setup.cull_distances != 0;
  raster::ClipResult result;
  counts.primitives += primitives.size();
  for (const raster::TappedPrimitive& primitive : primitives) {
    const raster::Viewport& viewport = setup.viewports[primitive.viewport];
    Count outside =
        primitive.layer < layers ? reason_outside(setup, viewport, primitive.corners) : &Counts::clipped_layer;
    if (outside == nullptr && is_empty(viewport)) {
      ++counts.no_coverage_scissor;
      continue;
    }
    if (outside == nullptr) {
      raster::clip_primitive(unculled, viewport, primitive.corners, result);
      if (result.outside) outside = has_distances ? &Counts::clipped_distance : &Counts::clipped_sides;
    }
    if (outside != nullptr) {
      ++counts.clipped;
      ++(counts.*outside);
      continue;
    }

    const std::span pieces(result.pieces, result.count);
    const VkCullModeFlags face = result.front_facing ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT;
    const bool culled = setup.input == raster::Shape::Triangle && (setup.rasterization.cull_mode & face) != 0;
    if (pieces.empty()) {
      ++counts.no_coverage_degenerate;
    } else if (culled) {
      ++counts.culled;
      counts.culled_front += result.front_facing ? 1 : 0;
    } else if (misses(viewport.scissor, pieces)) {
      ++counts.no_coverage_scissor;
    }
    for (const raster::Piece& piece : pieces) {
      const raster::ScreenVertex* c = piece.corners;
      if (setup.rasterized == raster::Shape::Triangle) (culled ? tally.culled : tally.kept).add(facing_of(c));
      shapes.push_back({{{c[0].x, c[0].y}, {c[1].x, c[1].y}, {c[2].x, c[2].y}},
                        static_cast<uint16_t>(primitive.layer),
                        static_cast<uint8_t>(setup.rasterized),
                        culled ? kCulled : uint8_t{0}});
    }
  }
}

}  // namespace scoria::capture
