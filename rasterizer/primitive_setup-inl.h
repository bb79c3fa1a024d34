// Turns 16 binned primitives at a time into edge functions and interpolation planes for one tile.
#if defined(SCORIA_RASTERIZER_PRIMITIVE_SETUP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCORIA_RASTERIZER_PRIMITIVE_SETUP_INL_H
#undef SCORIA_RASTERIZER_PRIMITIVE_SETUP_INL_H
#else
#define SCORIA_RASTERIZER_PRIMITIVE_SETUP_INL_H
#endif

#include <algorithm>
#include <bit>

#include "rasterizer/bins.h"
#include "rasterizer/extent-inl.h"

HWY_BEFORE_NAMESPACE();
namespace scoria::raster::HWY_NAMESPACE {

// The centre of the tile's pixel (x, y) is inside where a * x + b * y + c >= 0 for every edge. That is exact: it is the
// edge function in sub-pixel units divided by kPixel and rounded down.
struct alignas(64) EdgeLanes {
  int32_t a[16], b[16], c[16];
  int32_t to_sample[jit::kMaxSamples][16];  // added to `c` for each sample, unless one lies alone at the centre
};

struct alignas(64) SetupLanes {
  EdgeLanes edges[4];
  int32_t x_min[16], y_min[16], x_max[16], y_max[16];  // within the tile
  // The part of jit::PrimitiveSetup before `vertices`.
  struct Planes {
    float origin[4], per_x[4], per_y[4], at_origin[4];
  } planes[16];
};

class PrimitiveSetupKernel {
 public:
  HWY_INLINE PrimitiveSetupKernel(const Batch& batch, int32_t tile_x, int32_t tile_y, Band band, SetupLanes& out)
      : batch_(batch), setup_(*batch.setup), tile_x_(tile_x), tile_y_(tile_y), band_(band), out_(out) {}

  // Returns a bit for each of the `count` entries that may cover a sample of the tile.
  template <Shape kShape>
  HWY_INLINE uint32_t run(const BinEntry* entries, uint32_t count) {
    constexpr int kCorners = static_cast<int>(kShape);
    const size_t stride = setup_.vertex_words;
    const float* addresses[kCorners][16];
    uint32_t pieces = 0;
    for (uint32_t lane = 0; lane < count; ++lane) {
      const BinEntry& entry = entries[lane];
      for (int i = 0; i < kCorners; ++i) addresses[i][lane] = batch_.vertices + entry.vertices[i] * stride;
      if ((entry.flags & BinEntry::kIsPiece) != 0) [[unlikely]] {
        pieces |= 1u << lane;
        const Piece& piece = batch_.pieces[entry.piece];
        for (int i = 0; i < kCorners; ++i) addresses[i][lane] = reinterpret_cast<const float*>(&piece.corners[i]);
      }
    }
    const auto last = static_cast<int>(count - 1);
    Corner corners[kCorners];
    for (int i = 0; i < kCorners; ++i) {
      std::fill(addresses[i] + count, addresses[i] + 16, addresses[i][last]);
      corners[i] = load_corner([&](int lane) { return addresses[i][lane]; });
    }
    const auto entry_at = [&](int lane) -> const BinEntry& { return entries[std::min(lane, last)]; };
    const Int half =
        half_width<kShape>(setup_, [&](int lane) { return batch_.vertices + entry_at(lane).vertices[0] * stride; });

    Extent extent = extent_of<kShape>(corners, half, setup_.sample_reach);
    extent.intersect(scissors(entry_at));
    extent = {extent.x_min - tile_x_, extent.y_min - tile_y_, extent.x_max - tile_x_, extent.y_max - tile_y_};
    extent.intersect(
        {0, static_cast<int32_t>(band_.top), kTileSize - 1, static_cast<int32_t>(band_.top + band_.height) - 1});
    extent.x_min.store(out_.x_min);
    extent.y_min.store(out_.y_min);
    extent.x_max.store(out_.x_max);
    extent.y_max.store(out_.y_max);

    if constexpr (kShape == Shape::Point) {
      set_up_points(corners[0], half);
    } else if constexpr (kShape == Shape::Line) {
      set_up_lines(corners, weights<2>(corners, entries, pieces));
    } else {
      set_up_triangles(corners, weights<3>(corners, entries, pieces));
    }
    return (~extent.empty()).bits() & ((1u << count) - 1);
  }

 private:
  // The values of the planes kB1 and kB2 at each corner.
  struct Weights {
    Float b1[3], b2[3];
    Float w1, w2;
  };

  template <typename EntryAt>
  HWY_INLINE Extent scissors(const EntryAt& entry_at) const {
    if (setup_.viewports.size() == 1) return extent_of(setup_.viewports[0].scissor);
    const Columns c = load_columns(
        [&](int lane) { return reinterpret_cast<const float*>(&setup_.viewports[entry_at(lane).viewport].scissor); });
    return {int_bits(c.x), int_bits(c.y), int_bits(c.z), int_bits(c.w)};
  }

  template <int kCorners>
  HWY_INLINE Weights weights(const Corner* corners, const BinEntry* entries, uint32_t pieces) const {
    Weights result{{0.0f, corners[1].inverse_w, 0.0f}, {0.0f, 0.0f, 0.0f}, Float(1) / corners[1].inverse_w, 0.0f};
    if constexpr (kCorners == 3) {
      result.b2[2] = corners[2].inverse_w;
      result.w2 = Float(1) / corners[2].inverse_w;
    }
    for (; pieces != 0; pieces &= pieces - 1) {
      const int lane = std::countr_zero(pieces);
      const Piece& piece = batch_.pieces[entries[lane].piece];
      const Mask here = Mask::from_bits(1u << lane);
      for (int i = 0; i < kCorners; ++i) {
        result.b1[i] = select(here, corners[i].inverse_w * piece.b1[i], result.b1[i]);
        result.b2[i] = select(here, corners[i].inverse_w * piece.b2[i], result.b2[i]);
      }
      result.w1 = select(here, Float(piece.w1), result.w1);
      result.w2 = select(here, Float(piece.w2), result.w2);
    }
    return result;
  }

  // The edge through (x, y) whose inside lies towards (a, b). Top and left edges own the samples on them, so that of
  // two triangles that share an edge exactly one covers each ("Basic Polygon Rasterization").
  //
  // c is (a * dx + b * dy) / kPixel, rounded down, whose products need more than 32 bits. So each factor is cut into
  // whole pixels and a fraction of 8 bits. Only the product of two fractions, `fine`, has bits that the division drops.
  // The sum may wrap, but is right whenever the true value fits; a float estimate finds where it does not, and such an
  // edge is too far away to change its sign within the tile. For an edge that owns no samples, -1 turns >= into >.
  HWY_INLINE void store_edge(int edge, const Int& a, const Int& b, const Int& x, const Int& y) {
    const Mask owns = (a > 0) | (equal(a, Int(0)) & (b > 0));
    const Int dx = Int(tile_x_ * kPixel + kPixel / 2) - x;
    const Int dy = Int(tile_y_ * kPixel + kPixel / 2) - y;
    constexpr int32_t kLow = kPixel - 1;
    const Int fine = (a & kLow) * (dx & kLow) + (b & kLow) * (dy & kLow) + select(owns, Int(0), Int(-1));
    const Int wrapped = a * (dx >> kSubPixelBits) + b * (dy >> kSubPixelBits) + (a >> kSubPixelBits) * (dx & kLow) +
                        (b >> kSubPixelBits) * (dy & kLow) + (fine >> kSubPixelBits);
    const Float estimate = (to_float(a) * to_float(dx) + to_float(b) * to_float(dy)) * (1.0f / kPixel);
    const Int c =
        select(abs(estimate) > float{kFarEdge}, select(estimate > 0.0f, Int(kFarEdge), Int(-kFarEdge)), wrapped);
    a.store(out_.edges[edge].a);
    b.store(out_.edges[edge].b);
    c.store(out_.edges[edge].c);
    const SamplePattern& samples = *setup_.samples;
    if (samples.count == 1 && samples.reach == 0) return;
    // Samples lie on sixteenths of a pixel. A Bresenham line covers all of a pixel's or none.
    const Int cut_off = (fine & kLow) >> (kSubPixelBits - 4);
    for (uint32_t s = 0; s < samples.count; ++s) {
      const Int step = (a * samples.sixteenths[s][0] + b * samples.sixteenths[s][1] + cut_off) >> 4;
      (setup_.bresenham ? Int(0) : step).store(out_.edges[edge].to_sample[s]);
    }
  }

  HWY_INLINE void store_planes(const Columns& origin, const Columns& per_x, const Columns& per_y,
                               const Columns& at_origin) {
    store_columns(origin, [&](int lane) { return out_.planes[lane].origin; });
    store_columns(per_x, [&](int lane) { return out_.planes[lane].per_x; });
    store_columns(per_y, [&](int lane) { return out_.planes[lane].per_y; });
    store_columns(at_origin, [&](int lane) { return out_.planes[lane].at_origin; });
  }

  static HWY_INLINE Float in_pixels(const Int& units) { return to_float(units) * (1.0f / kPixel); }

  // The planes start at the farthest corner, where 1 / w is smallest and would suffer most from cancellation.
  template <int kCorners>
  HWY_INLINE void choose_origin(const Corner* corners, const Weights& weights, Columns& origin, Columns& values) {
    Int x = corners[0].x;
    Int y = corners[0].y;
    values = {weights.b1[0], weights.b2[0], corners[0].inverse_w, corners[0].z};
    for (int i = 1; i < kCorners; ++i) {
      const Mask farther = corners[i].inverse_w < values.z;
      x = select(farther, corners[i].x, x);
      y = select(farther, corners[i].y, y);
      values = {select(farther, weights.b1[i], values.x), select(farther, weights.b2[i], values.y),
                select(farther, corners[i].inverse_w, values.z), select(farther, corners[i].z, values.w)};
    }
    origin = {in_pixels(x), in_pixels(y), weights.w1, weights.w2};
  }

  // The four planes' values at corner `i`, less those at corner 0.
  static HWY_INLINE Columns rise(const Corner* corners, const Weights& weights, int i) {
    return {weights.b1[i] - weights.b1[0], weights.b2[i] - weights.b2[0], corners[i].inverse_w - corners[0].inverse_w,
            corners[i].z - corners[0].z};
  }

  HWY_INLINE void set_up_points(const Corner& p, const Int& half) {
    store_edge(0, 1, 0, p.x - half, p.y);
    store_edge(1, -1, 0, p.x + half, p.y);
    store_edge(2, 0, 1, p.x, p.y - half);
    store_edge(3, 0, -1, p.x, p.y + half);
    const Float step = Float(kPixel / 2.0f) / to_float(half);
    store_planes({in_pixels(p.x), in_pixels(p.y), 1.0f, 1.0f}, {step, 0.0f, 0.0f, 0.0f}, {0.0f, step, 0.0f, 0.0f},
                 {0.5f, 0.5f, p.inverse_w, p.z});
  }

  // Where a Bresenham line is cut along its major axis. An end inside a pixel's diamond counts as that pixel's centre,
  // and the cut lies just before it, so the first pixel is drawn and the last is not: the diamond-exit rule
  // of "Bresenham Line Segment Rasterization".
  static HWY_INLINE Int diamond_cut(const Int& major, const Int& minor, const Int& direction) {
    const Int along = (major & (kPixel - 1)) - kPixel / 2;
    const Int across = (minor & (kPixel - 1)) - kPixel / 2;
    // The diamond's corner that the band's own edge rule gives to this pixel is part of it.
    const Mask inside = abs(along) + abs(across) < select(across > 0, Int(kPixel / 2 + 1), Int(kPixel / 2));
    return select(inside, major - along, major) + select(direction < 0, Int(1), Int(0));
  }

  HWY_INLINE void set_up_lines(const Corner* corners, const Weights& weights) {
    const Corner& p = corners[0];
    const Corner& q = corners[1];
    const Int dx = q.x - p.x;
    const Int dy = q.y - p.y;
    const Float length_squared = max(to_float(dx) * to_float(dx) + to_float(dy) * to_float(dy), 1.0f);
    const int32_t half = setup_.half_line_width;
    // (nx, ny) leads from the line to its long side, with (-dy, dx) on the same side.
    Int nx;
    Int ny;
    if (setup_.bresenham) {
      const Mask x_major = ~(abs(dx) < abs(dy));
      const Int direction = select(select(x_major, dx, dy) < 0, Int(-1), Int(1));
      const Int ax = select(x_major, direction, Int(0));
      const Int ay = select(x_major, Int(0), direction);
      nx = -ay * half;
      ny = ax * half;
      const int32_t shift = half - kPixel / 2;  // to the first of the rows of a wide line
      const Int from = diamond_cut(select(x_major, p.x, p.y), select(x_major, p.y, p.x) - shift, direction);
      const Int to = diamond_cut(select(x_major, q.x, q.y), select(x_major, q.y, q.x) - shift, direction);
      store_edge(2, ax, ay, from, from);
      store_edge(3, -ax, -ay, to, to);
    } else {
      const Float scale = Float(static_cast<float>(half)) / sqrt(length_squared);
      nx = nearest_int(to_float(-dy) * scale);
      ny = nearest_int(to_float(dx) * scale);
      store_edge(2, dx, dy, p.x, p.y);
      store_edge(3, -dx, -dy, q.x, q.y);
    }
    store_edge(0, -dy, dx, p.x - nx, p.y - ny);
    store_edge(1, dy, -dx, p.x + nx, p.y + ny);

    const Float tx = to_float(dx) * float{kPixel} / length_squared;
    const Float ty = to_float(dy) * float{kPixel} / length_squared;
    const Columns d = rise(corners, weights, 1);
    Columns origin;
    Columns values;
    choose_origin<2>(corners, weights, origin, values);
    store_planes(origin, {d.x * tx, d.y * tx, d.z * tx, d.w * tx}, {d.x * ty, d.y * ty, d.z * ty, d.w * ty}, values);
  }

  HWY_INLINE Float depth_bias(const Corner* corners, const Float& per_x, const Float& per_y) const {
    Float unit = setup_.depth_bias_unit;
    if (setup_.depth_bias_unit == 0) {
      // For floating-point depth the unit is 2^(e - 23), where e is the greatest exponent of the primitive's depths
      // ("Depth Bias Computation"). Keeping only the exponent's bits gives 2^e.
      const Float deepest = max(max(abs(corners[0].z), abs(corners[1].z)), abs(corners[2].z));
      unit = float_bits(int_bits(deepest) & 0x7f800000) * 0x1p-23f;
    }
    const DepthBias& bias = setup_.rasterization.depth_bias;
    const Float offset = max(abs(per_x), abs(per_y)) * bias.slope + unit * bias.constant;
    return bias.clamp > 0 ? min(offset, bias.clamp) : bias.clamp < 0 ? max(offset, bias.clamp) : offset;
  }

  HWY_INLINE void set_up_triangles(const Corner* corners, const Weights& weights) {
    const Int dx1 = corners[1].x - corners[0].x;
    const Int dy1 = corners[1].y - corners[0].y;
    const Int dx2 = corners[2].x - corners[0].x;
    const Int dy2 = corners[2].y - corners[0].y;
    const Float area = cross(dx1, dy1, dx2, dy2);
    const Mask flip = area < 0.0f;
    for (int i = 0; i < 3; ++i) {
      const Int a = corners[i].y - corners[(i + 1) % 3].y;
      const Int b = corners[(i + 1) % 3].x - corners[i].x;
      store_edge(i, select(flip, -a, a), select(flip, -b, b), corners[i].x, corners[i].y);
    }

    const Float scale = Float(float{kPixel}) / area;
    const Columns d1 = rise(corners, weights, 1);
    const Columns d2 = rise(corners, weights, 2);
    Columns slopes[2];
    for (int axis = 0; axis < 2; ++axis) {
      const Float g1 = to_float(axis == 0 ? dy2 : -dx2) * scale;
      const Float g2 = to_float(axis == 0 ? -dy1 : dx1) * scale;
      slopes[axis] = {d1.x * g1 + d2.x * g2, d1.y * g1 + d2.y * g2, d1.z * g1 + d2.z * g2, d1.w * g1 + d2.w * g2};
    }
    Columns origin;
    Columns values;
    choose_origin<3>(corners, weights, origin, values);
    if (setup_.rasterization.depth_bias.enable) values.w = values.w + depth_bias(corners, slopes[0].w, slopes[1].w);
    store_planes(origin, slopes[0], slopes[1], values);
  }

  const Batch& batch_;
  const DrawSetup& setup_;
  int32_t tile_x_;
  int32_t tile_y_;
  Band band_;
  SetupLanes& out_;
};

}  // namespace scoria::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
