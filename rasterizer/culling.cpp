#include "rasterizer/culling.h"

#include <bit>

#include "core/base/simd.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "rasterizer/culling.cpp"
#include <hwy/foreach_target.h>  // must precede the headers below

#include "rasterizer/extent-inl.h"

HWY_BEFORE_NAMESPACE();
namespace scoria::raster::HWY_NAMESPACE {
namespace {

// Outcode bits: four sides, near, far, the eye; then these.
constexpr int kNotFiniteBit = 7;
constexpr int kFirstClipDistanceBit = 8;
constexpr int kFirstCullDistanceBit = 16;
constexpr int32_t kClippingBits = (1 << kFirstCullDistanceBit) - 1;

HWY_INLINE Int bit_where(const Mask& mask, int bit) { return select(mask, Int(1 << bit), Int(0)); }

HWY_INLINE Int volume_outcodes(const Columns& p, const Viewport& viewport, const RasterizationState& state) {
  Int codes = bit_where(p.x < p.w * viewport.clip_min[0], 0) | bit_where(p.x > p.w * viewport.clip_max[0], 1) |
              bit_where(p.y < p.w * viewport.clip_min[1], 2) | bit_where(p.y > p.w * viewport.clip_max[1], 3) |
              bit_where(p.w < kMinW, 6);
  if (state.depth_clip) {
    codes = codes | bit_where(p.z < (state.negative_one_to_one ? -p.w : Float(0)), 4) | bit_where(p.z > p.w, 5);
  }
  const Float zero_if_finite = p.x * 0.0f + p.y * 0.0f + (p.z * 0.0f + p.w * 0.0f);
  return codes | bit_where(~equal(zero_if_finite, Float(0)), kNotFiniteBit);
}

HWY_INLINE Int distance_outcodes(const float* first_word, size_t stride, uint32_t count, int first_bit) {
  Int codes = 0;
  for (uint32_t i = 0; i < count; ++i) {
    const Float distance = load_each([&](int lane) { return first_word[lane * stride + i]; });
    codes = codes | bit_where(distance < 0.0f, first_bit + static_cast<int>(i));
  }
  return codes;
}

HWY_INLINE Float snap(const Float& ndc, float scale, float offset) {
  return float_bits(nearest_int(clamp(ndc * scale + offset, float{kGuardMin}, float{kGuardMax})));
}

HWY_INLINE Mask first_lanes(uint32_t count) { return lane_numbers() < static_cast<int32_t>(count); }

template <Shape kShape>
void cull_shape(const Primitives& primitives, const Projection& projection, Survivors& survivors) {
  constexpr int kCorners = static_cast<int>(kShape);
  const DrawSetup& setup = *primitives.setup;
  const size_t stride = setup.vertex_words;
  const float* vertices = primitives.vertices;
  const Extent scissor = extent_of(setup.viewports[0].scissor);
  // A negative cross product is counter-clockwise, as y points down.
  const float front_sign = setup.rasterization.front_face == VK_FRONT_FACE_COUNTER_CLOCKWISE ? -1.0f : 1.0f;
  // Areas are whole numbers. An overestimate keeps triangles that have none, as back faces.
  const float back_limit = overestimates(setup) ? 1 : 0;
  const Mask keep_front = Mask::from_bits(setup.rasterization.cull_mode & VK_CULL_MODE_FRONT_BIT ? 0 : 0xffff);
  const Mask keep_back = Mask::from_bits(setup.rasterization.cull_mode & VK_CULL_MODE_BACK_BIT ? 0 : 0xffff);

  uint32_t count = 0;
  for (uint32_t first = 0; first < primitives.count; first += 16) {
    const auto number = [indices = primitives.indices + size_t{first} * kCorners](int lane, int corner) {
      return indices[lane * kCorners + corner];
    };
    Corner corners[kCorners];
#pragma GCC unroll 3
    for (int i = 0; i < kCorners; ++i) {
      corners[i] = load_corner([&](int lane) { return vertices + number(lane, i) * stride; });
    }
    const Int half = half_width<kShape>(setup, [&](int lane) { return vertices + number(lane, 0) * stride; });
    Extent extent = extent_of<kShape>(corners, half, setup.sample_reach);
    extent.intersect(scissor);

    Mask keep = ~extent.empty();
    Int flags = Survivors::kFrontFacing;
    if constexpr (kShape == Shape::Triangle) {
      const Float area = front_sign * cross(corners[1].x - corners[0].x, corners[1].y - corners[0].y,
                                            corners[2].x - corners[0].x, corners[2].y - corners[0].y);
      keep = keep & (((area > 0.0f) & keep_front) | ((area < back_limit) & keep_back));
      flags = select(area > 0.0f, flags, Int(0));
    }
    const Mask present = first_lanes(primitives.count - first);
    if (projection.any_outside) {
      Int any = 0;
      Int all = -1;
      for (int i = 0; i < kCorners; ++i) {
        const Int codes = load_each([&](int lane) { return projection.outcodes[number(lane, i)]; });
        any = any | codes;
        all = all & codes;
      }
      const Mask outside = (all | (any & (1 << kNotFiniteBit))) > 0;
      const Mask crosses = (any & kClippingBits) > 0;
      keep = (keep | crosses) & ~outside;
      flags = select(crosses, Int(Survivors::kNeedsClipping), flags);
      survivors.outside += std::popcount((outside & present).bits());
    }
    keep = keep & present;

    const Int tiles = (extent.x_min >> kTileShift) | (extent.y_min >> kTileShift << 8) |
                      (extent.x_max >> kTileShift << 16) | (extent.y_max >> kTileShift << 24);
    store_compressed((lane_numbers() + static_cast<int32_t>(first)) | flags, keep, survivors.primitives + count);
    store_compressed(tiles, keep, survivors.tiles + count);
    count += std::popcount(keep.bits());
  }
  survivors.count = count;
}

}  // namespace

void project(const Primitives& primitives, Projection& projection) {
  const DrawSetup& setup = *primitives.setup;
  const Viewport viewport = setup.viewports[0];
  const size_t stride = setup.vertex_words;
  uint32_t outside = 0;
  for (uint32_t first = 0; first < primitives.vertex_count; first += 16) {
    float* records = primitives.vertices + first * stride;
    const auto record = [&](int lane) { return records + lane * stride; };
    const Columns p = load_columns(record);
    for (int lane = 0; lane < 16; ++lane) std::memcpy(projection.clip_positions[first + lane], record(lane), 16);

    const Int codes =
        volume_outcodes(p, viewport, setup.rasterization) |
        distance_outcodes(records + setup.clip_distance_word, stride, setup.clip_distances, kFirstClipDistanceBit) |
        distance_outcodes(records + setup.cull_distance_word, stride, setup.cull_distances, kFirstCullDistanceBit);
    codes.store(projection.outcodes + first);
    outside |= ((codes > 0) & first_lanes(primitives.vertex_count - first)).bits();

    store_columns(
        {snap(p.x / p.w, viewport.scale[0], viewport.offset[0]), snap(p.y / p.w, viewport.scale[1], viewport.offset[1]),
         p.z / p.w * viewport.scale[2] + viewport.offset[2], Float(1) / p.w},
        record);
  }
  projection.any_outside = outside != 0;
}

void cull(const Primitives& primitives, const Projection& projection, Survivors& survivors) {
  survivors.outside = 0;
  switch (primitives.setup->input) {
    case Shape::Point:
      return cull_shape<Shape::Point>(primitives, projection, survivors);
    case Shape::Line:
      return cull_shape<Shape::Line>(primitives, projection, survivors);
    case Shape::Triangle:
      return cull_shape<Shape::Triangle>(primitives, projection, survivors);
  }
}

}  // namespace scoria::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scoria::raster {

void project_vertices(const Primitives& primitives, Projection& projection) {
  SCORIA_DISPATCH(project)(primitives, projection);
}

void cull_primitives(const Primitives& primitives, const Projection& projection, Survivors& survivors) {
  SCORIA_DISPATCH(cull)(primitives, projection, survivors);
}

}  // namespace scoria::raster
#endif
