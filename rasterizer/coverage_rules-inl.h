// Applies a draw's CoverageRules to one primitive at a time, within one tile.
#if defined(SCORIA_RASTERIZER_COVERAGE_RULES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCORIA_RASTERIZER_COVERAGE_RULES_INL_H
#undef SCORIA_RASTERIZER_COVERAGE_RULES_INL_H
#else
#define SCORIA_RASTERIZER_COVERAGE_RULES_INL_H
#endif

#include <algorithm>
#include <array>
#include <cmath>

#include "rasterizer/coverage_rules.h"
#include "rasterizer/line_stipple.h"
#include "rasterizer/outline.h"
#include "rasterizer/primitive_setup-inl.h"
#include "rasterizer/rate_image.h"

HWY_BEFORE_NAMESPACE();
namespace scoria::raster::HWY_NAMESPACE {

// Below, `x` and `y` are the pixels of a block, counted from the tile's corner, and results have a bit for each.
class CoverageFilter {
 public:
  CoverageFilter(const Batch& batch, int32_t tile_x, int32_t tile_y, uint32_t layer)
      : batch_(batch), setup_(*batch.setup), rules_(*setup_.rules), tile_x_(tile_x), tile_y_(tile_y), layer_(layer) {}

  // Gives the primitive in `lane` four edges, with sample offsets. Returns false if it covers nothing of the tile.
  HWY_NOINLINE bool begin_primitive(const BinEntry& entry, int lane, SetupLanes& lanes) {
    entry_ = &entry;
    if (rules_.removing_image != nullptr) find_removed_texels(*rules_.removing_image);
    const bool is_piece = (entry.flags & BinEntry::kIsPiece) != 0;
    for (int i = 0; i < 3; ++i) {
      const float* record = batch_.vertices + size_t{entry.vertices[i]} * setup_.vertex_words;
      corners_[i] = is_piece ? batch_.pieces[entry.piece].corners[i] : *reinterpret_cast<const ScreenVertex*>(record);
    }
    if (setup_.rasterized == Shape::Line) {
      measure_line(lanes, lane);
      if (length_ == 0 && !overestimates(setup_)) return false;
    }
    if (rules_.by_outline) return use_outline(lanes, lane);
    if (setup_.rasterized == Shape::Triangle) replace_edge(lanes.edges[3], lane, {});
    for (EdgeLanes& edge : lanes.edges) {
      if (setup_.samples->count == 1 && setup_.samples->reach == 0) edge.to_sample[0][lane] = 0;
    }
    return lanes.x_min[lane] <= lanes.x_max[lane] && lanes.y_min[lane] <= lanes.y_max[lane];
  }

  HWY_NOINLINE uint32_t kept_pixels(const Int& x, const Int& y) const {
    uint32_t in_rectangles = 0;
    for (const PixelBounds& bounds : rules_.rectangles) in_rectangles |= within(bounds, x + tile_x_, y + tile_y_);
    uint32_t kept = rules_.keeps_rectangles ? in_rectangles : ~in_rectangles;
    if (!rules_.exclusive_scissors.empty()) {
      kept &= ~within(rules_.exclusive_scissors[entry_->viewport], x + tile_x_, y + tile_y_);
    }
    for (const PixelBounds& bounds : std::span(removed_).first(removed_count_)) kept &= ~within(bounds, x, y);
    return rules_.by_outline ? kept & inside_edges(region_, 4, x, y) : kept;
  }

  HWY_NOINLINE uint32_t kept_samples(const Int& x, const Int& y, uint32_t sample) const {
    if (!setup_.stippled) return 0xffff;
    const bool at_centre = setup_.bresenham || rules_.by_outline;
    const float* position = setup_.samples->positions[sample];
    const Float along = (to_float(x) + (at_centre ? 0.5f : position[0])) * stipple_[0] +
                        (to_float(y) + (at_centre ? 0.5f : position[1])) * stipple_[1] + stipple_[2];
    const LineStipple& stipple = setup_.rasterization.stipple;
    const Float repeats = (max(along, 0.0f) + stipple_start_) / static_cast<float>(stipple.factor);
    const Int nearest = nearest_int(repeats);
    const Int bit = select(to_float(nearest) > repeats, nearest - 1, nearest) & 15;
    const Int power_of_two = nearest_int(float_bits((bit + 127) << 23));
    return ((power_of_two & int32_t{stipple.pattern}) > 0).bits();
  }

  bool keeps_after_tests(uint32_t sample) const { return ((rules_.mask_after_tests >> sample) & 1) != 0; }

  // Only with CoverageRules::marks_full_coverage.
  HWY_INLINE uint32_t fully_covered(const Int& x, const Int& y) const {
    return within(inner_.bounds, x, y) & inside_edges(inner_, 0, x, y);
  }

  // The record that follows a smooth line's own. See FragmentKey::smooth_lines.
  void describe_smooth_line(jit::PrimitiveSetup& record) const {
    // A pixel's shadow on either axis of the line is this wide.
    const float scale = 1 / (std::abs(direction_[0]) + std::abs(direction_[1]));
    record = {.origin_x = in_pixels(corners_[0].x),
              .origin_y = in_pixels(corners_[0].y),
              .w1 = length_ * scale,
              .w2 = in_pixels(setup_.half_line_width) * scale,
              .per_x = {direction_[0] * scale, -direction_[1] * scale},
              .per_y = {direction_[1] * scale, direction_[0] * scale}};
  }

 private:
  static float in_pixels(int32_t units) { return static_cast<float>(units) / kPixel; }

  void find_removed_texels(const RateImage& image) {
    constexpr auto kSide = static_cast<int32_t>(kRateTexelSize);
    removed_count_ = 0;
    for (int32_t y = 0; y < kTileSize; y += kSide) {
      for (int32_t x = 0; x < kTileSize; x += kSide) {
        if (image.rate_at(entry_->viewport, tile_x_ + x, tile_y_ + y, layer_).invocations != 0) continue;
        removed_[removed_count_++] = {x, y, x + kSide - 1, y + kSide - 1};
      }
    }
  }

  static HWY_INLINE uint32_t within(const PixelBounds& bounds, const Int& x, const Int& y) {
    return ~((x < bounds.x_min) | (x > bounds.x_max) | (y < bounds.y_min) | (y > bounds.y_max)).bits();
  }

  static HWY_INLINE uint32_t inside_edges(const PixelRegion& region, uint32_t first, const Int& x, const Int& y) {
    Int signs = 0;
    for (uint32_t e = first; e < region.edge_count; ++e) {
      signs = signs | (x * region.edges[e].a + y * region.edges[e].b + region.edges[e].c);
    }
    return ~(signs < 0).bits();
  }

  static void replace_edge(EdgeLanes& lanes, int lane, const PixelEdge& edge) {
    lanes.a[lane] = edge.a;
    lanes.b[lane] = edge.b;
    lanes.c[lane] = edge.c;
    for (auto& offsets : lanes.to_sample) offsets[lane] = 0;
  }

  void measure_line(const SetupLanes& lanes, int lane) {
    const float dx = in_pixels(corners_[1].x - corners_[0].x);
    const float dy = in_pixels(corners_[1].y - corners_[0].y);
    length_ = std::sqrt(dx * dx + dy * dy);
    direction_[0] = length_ > 0 ? dx / length_ : 1;
    direction_[1] = length_ > 0 ? dy / length_ : 0;
    stipple_start_ = batch_.stipple != nullptr ? batch_.stipple->starts[entry_->primitive] : 0;
    if (setup_.bresenham) {
      // The edge at the start of the line counts its fragments.
      const EdgeLanes& start = lanes.edges[2];
      stipple_[0] = static_cast<float>(start.a[lane]);
      stipple_[1] = static_cast<float>(start.b[lane]);
      stipple_[2] = static_cast<float>(start.c[lane]) - (stipple_[0] + stipple_[1]) / 2;
    } else {
      stipple_[0] = direction_[0];
      stipple_[1] = direction_[1];
      stipple_[2] = in_pixels(tile_x_ * kPixel - corners_[0].x) * direction_[0] +
                    in_pixels(tile_y_ * kPixel - corners_[0].y) * direction_[1];
    }
  }

  Outline outline() const {
    if (setup_.rasterized == Shape::Line) {
      // Before snapping, a line without length may have run in any direction.
      return length_ > 0 ? Outline::of_line(corners_[0], corners_[1], setup_.half_line_width)
                         : Outline::of_point(corners_[0], setup_.half_line_width);
    }
    if (setup_.rasterized == Shape::Point) {
      const float* record = batch_.vertices + size_t{entry_->vertices[0]} * setup_.vertex_words;
      return Outline::of_point(corners_[0], half_point_size(setup_, record));
    }
    if ((entry_->flags & BinEntry::kIsPiece) == 0) return Outline::of_polygon(corners_);
    const Piece* piece = batch_.pieces + entry_->piece;
    ScreenVertex corners[kMaxPieces];
    for (uint32_t i = 0; i < piece->outline_corners; ++i) corners[i] = piece[1 + i].corners[0];
    return Outline::of_polygon({corners, piece->outline_corners});
  }

  // A primitive without area or length has the values of its provoking vertex everywhere.
  void flatten_if_degenerate(SetupLanes::Planes& planes) const {
    if (setup_.rasterized == Shape::Point) return;
    if (setup_.rasterized == Shape::Line ? length_ > 0 : twice_area(corners_[0], corners_[1], corners_[2]) != 0) return;
    const int corner = std::min(entry_->flags >> BinEntry::kProvokingShift, static_cast<int>(setup_.rasterized) - 1);
    const bool is_piece = (entry_->flags & BinEntry::kIsPiece) != 0;
    const float b1 = is_piece ? batch_.pieces[entry_->piece].b1[corner] : static_cast<float>(corner);
    const float b2 = is_piece ? batch_.pieces[entry_->piece].b2[corner] : 0;
    const ScreenVertex& vertex = corners_[corner];
    std::ranges::fill(planes.per_x, 0.0f);
    std::ranges::fill(planes.per_y, 0.0f);
    std::ranges::copy(std::array{b1 * vertex.inverse_w, b2 * vertex.inverse_w, vertex.inverse_w, vertex.z},
                      planes.at_origin);
  }

  bool use_outline(SetupLanes& lanes, int lane) {
    const Outline figure = outline();
    figure.find_pixels(rules_.outline_reach, tile_x_, tile_y_, region_);
    if (rules_.marks_full_coverage) figure.find_pixels(kUnderestimateReach, tile_x_, tile_y_, inner_);
    for (uint32_t e = 0; e < 4; ++e) {
      replace_edge(lanes.edges[e], lane, e < region_.edge_count ? region_.edges[e] : PixelEdge{});
    }
    flatten_if_degenerate(lanes.planes[lane]);
    const PixelBounds& scissor = setup_.viewports[entry_->viewport].scissor;
    lanes.x_min[lane] = std::max({region_.bounds.x_min, scissor.x_min - tile_x_, 0});
    lanes.y_min[lane] = std::max({region_.bounds.y_min, scissor.y_min - tile_y_, 0});
    lanes.x_max[lane] = std::min({region_.bounds.x_max, scissor.x_max - tile_x_, kTileSize - 1});
    lanes.y_max[lane] = std::min({region_.bounds.y_max, scissor.y_max - tile_y_, kTileSize - 1});
    return lanes.x_min[lane] <= lanes.x_max[lane] && lanes.y_min[lane] <= lanes.y_max[lane];
  }

  const Batch& batch_;
  const DrawSetup& setup_;
  const CoverageRules& rules_;
  int32_t tile_x_;
  int32_t tile_y_;
  uint32_t layer_;
  std::array<PixelBounds, (kTileSize / kRateTexelSize) * (kTileSize / kRateTexelSize)> removed_{};
  uint32_t removed_count_ = 0;

  // Of the primitive being scanned.
  const BinEntry* entry_ = nullptr;
  ScreenVertex corners_[3] = {};
  PixelRegion region_{};  // the scanner tests its first four edges
  PixelRegion inner_{};
  float length_ = 0;
  float direction_[2] = {};
  float stipple_[3] = {};  // the distance along the line, as a plane over the tile
  float stipple_start_ = 0;
};

}  // namespace scoria::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
