// The screen corners of 16 primitives, and the pixels that they can cover. Binning and tiles must agree on these.
#if defined(SCORIA_RASTERIZER_EXTENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCORIA_RASTERIZER_EXTENT_INL_H
#undef SCORIA_RASTERIZER_EXTENT_INL_H
#else
#define SCORIA_RASTERIZER_EXTENT_INL_H
#endif

#include "rasterizer/draw_setup.h"
#include "rasterizer/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace scoria::raster::HWY_NAMESPACE {

// ScreenVertex, by columns.
struct Corner {
  Int x, y;
  Float z, inverse_w;
};

template <typename Address>
HWY_INLINE Corner load_corner(const Address& address) {
  const Columns columns = load_columns(address);
  return {int_bits(columns.x), int_bits(columns.y), columns.z, columns.w};
}

// How far each primitive reaches past its corners, in sub-pixel units. `record(lane)` is its first vertex.
template <Shape kShape, typename Record>
HWY_INLINE Int half_width(const DrawSetup& setup, const Record& record) {
  if constexpr (kShape == Shape::Point) {
    const uint32_t word = setup.in_vertex.point_size;
    if (word == BuiltinWords::kAbsent) return kPixel / 2;
    const Float size = load_each([&](int lane) { return record(lane)[word]; });
    return nearest_int(clamp(size, 1.0f, kMaxPointSize) * (kPixel / 2.0f));
  } else {
    return kShape == Shape::Line ? line_reach(setup) : 0;
  }
}

struct Extent {
  Int x_min, y_min, x_max, y_max;

  HWY_INLINE Mask empty() const { return (x_min > x_max) | (y_min > y_max); }
  HWY_INLINE void intersect(const Extent& other) {
    x_min = max(x_min, other.x_min);
    y_min = max(y_min, other.y_min);
    x_max = min(x_max, other.x_max);
    y_max = min(y_max, other.y_max);
  }
};

HWY_INLINE Extent extent_of(const PixelBounds& bounds) {
  return {bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max};
}

// The pixels with a sample inside the bounding box. By the top-left rule its right and bottom sides cover nothing.
template <Shape kShape>
HWY_INLINE Extent extent_of(const Corner* corners, const Int& half, int32_t sample_reach) {
  Extent box{corners[0].x, corners[0].y, corners[0].x, corners[0].y};
  for (int i = 1; i < static_cast<int>(kShape); ++i) {
    box = {min(box.x_min, corners[i].x), min(box.y_min, corners[i].y), max(box.x_max, corners[i].x),
           max(box.y_max, corners[i].y)};
  }
  const Int before = Int(kPixel / 2 - 1 - sample_reach) - half;
  const Int after = Int(sample_reach - kPixel / 2 - 1) + half;
  return {(box.x_min + before) >> kSubPixelBits, (box.y_min + before) >> kSubPixelBits,
          (box.x_max + after) >> kSubPixelBits, (box.y_max + after) >> kSubPixelBits};
}

}  // namespace scoria::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
