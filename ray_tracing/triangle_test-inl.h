// A ray against the triangles of a leaf. Corners are sheared so that the ray is an axis, and a corner gives the same
// point in each triangle that has it. So an edge has one value from either side, and no ray slips through.
#if defined(SCORIA_RAY_TRACING_TRIANGLE_TEST_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCORIA_RAY_TRACING_TRIANGLE_TEST_INL_H
#undef SCORIA_RAY_TRACING_TRIANGLE_TEST_INL_H
#else
#define SCORIA_RAY_TRACING_TRIANGLE_TEST_INL_H
#endif

#include <bit>
#include <cmath>

#include "ray_tracing/box.h"
#include "ray_tracing/eight-inl.h"

HWY_BEFORE_NAMESPACE();
namespace scoria::rays::HWY_NAMESPACE {

// The ray's longest axis comes last, and the other two keep the winding.
struct Shear {
  uint32_t axes[3];
  float origin[3];
  float slope[3];  // along the first two axes for a step along the last, and then t for such a step

  HWY_INLINE void set(const Float4& start, const Float4& direction, const Float4& inverse) {
    const Float4 size = magnitude(direction);
    const uint32_t last = size[0] > size[1] ? (size[0] > size[2] ? 0 : 2) : (size[1] > size[2] ? 1 : 2);
    const uint32_t next = (last + (direction[last] < 0 ? 2 : 1)) % 3;
    axes[0] = next;
    axes[1] = 3 - next - last;
    axes[2] = last;
    for (uint32_t i = 0; i < 3; ++i) {
      origin[i] = start[axes[i]];
      slope[i] = i < 2 ? direction[axes[i]] * inverse[last] : inverse[last];
    }
  }
};

struct LeafHits {
  uint32_t lanes = 0;
  uint32_t front = 0;
  float t[8];
  float weights[3][8];  // of the corners, not yet divided by their sum
};

// Where rounding has left an edge at 0, its exact sign decides. A ray that is truly on the edge is taken to lie a
// little to one side, the same for both triangles. Returns the lanes that are inside, and corrects their weights.
HWY_NOINLINE inline uint32_t settle_ties(uint32_t lanes, const float (&points)[3][2][8], float (&weights)[3][8]) {
  uint32_t inside = 0;
  for (; lanes != 0; lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    int signs = 0;
    for (int corner = 0; corner < 3; ++corner) {
      const auto& p = points[(corner + 2) % 3];
      const auto& q = points[(corner + 1) % 3];
      const double edge = double{p[0][lane]} * q[1][lane] - double{p[1][lane]} * q[0][lane];
      const double side = edge != 0                  ? edge
                          : p[1][lane] != q[1][lane] ? p[1][lane] - q[1][lane]
                                                     : q[0][lane] - p[0][lane];
      signs += side > 0 ? 1 : side < 0 ? -1 : 0;
      weights[corner][lane] = static_cast<float>(edge);
    }
    if (std::abs(signs) == 3) inside |= 1u << lane;
  }
  return inside;
}

// Returns whether any of the `count` triangles at `rows` is hit strictly between the two distances.
HWY_INLINE bool test_triangles(const float* rows, size_t count, const Shear& ray, float t_min, float t_max,
                               LeafHits& hits) {
  Eight x[3];
  Eight y[3];
  Eight z[3];
  for (size_t corner = 0; corner < 3; ++corner) {
    const auto along = [&](int i) HWY_ATTR { return Eight(rows + (3 * corner + ray.axes[i]) * count) - ray.origin[i]; };
    z[corner] = along(2);
    x[corner] = along(0) - z[corner] * ray.slope[0];
    y[corner] = along(1) - z[corner] * ray.slope[1];
  }
  Eight weights[3] = {x[2] * y[1] - y[2] * x[1], x[0] * y[2] - y[0] * x[2], x[1] * y[0] - y[1] * x[0]};
  const Eight least = min(min(weights[0], weights[1]), weights[2]);
  const Eight most = max(max(weights[0], weights[1]), weights[2]);
  uint32_t inside = ((Eight(0.0f) <= least) | (most <= 0.0f)) & ((1u << count) - 1);
  if (inside == 0) return false;
  for (int corner = 0; corner < 3; ++corner) weights[corner].store(hits.weights[corner]);
  if (const uint32_t ties = inside & ~((Eight(0.0f) < least) | (most < 0.0f)); HWY_UNLIKELY(ties != 0)) {
    float points[3][2][8];
    for (int corner = 0; corner < 3; ++corner) {
      x[corner].store(points[corner][0]);
      y[corner].store(points[corner][1]);
    }
    inside = (inside & ~ties) | settle_ties(ties, points, hits.weights);
    for (int corner = 0; corner < 3; ++corner) weights[corner] = Eight(hits.weights[corner]);
  }
  const Eight sum = weights[0] + weights[1] + weights[2];
  const Eight t = (weights[0] * z[0] + weights[1] * z[1] + weights[2] * z[2]) / sum * ray.slope[2];
  t.store(hits.t);
  hits.front = Eight(0.0f) < sum;
  hits.lanes = inside & (Eight(t_min) < t) & (t < t_max);
  return hits.lanes != 0;
}

}  // namespace scoria::rays::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
