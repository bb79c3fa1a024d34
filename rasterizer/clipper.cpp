#include "rasterizer/clipper.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "rasterizer/culling.h"

namespace scoria::raster {
namespace {

// Planes 0 to 3 are the sides. The eye comes after them, as it then only matters for primitives that touch it.
constexpr uint32_t kNearPlane = 4;
constexpr uint32_t kFarPlane = 5;
constexpr uint32_t kEyePlane = 6;
constexpr uint32_t kFirstDistancePlane = 7;

struct Vertex {
  double position[4];
  double weights[3];  // of the primitive's own vertices
};

Vertex swizzled(const float* position, const Viewport& viewport) {
  Vertex vertex{};
  for (int i = 0; i < 4; ++i) {
    const float value = position[viewport.swizzle[i] / 2];
    vertex.position[i] = viewport.swizzle[i] % 2 != 0 ? -value : value;
  }
  return vertex;
}

float scaled_w(const Vertex& vertex, const Viewport& viewport) {
  const double* p = vertex.position;
  return static_cast<float>(p[0] * viewport.w_scaling.xcoeff + p[1] * viewport.w_scaling.ycoeff + p[3]);
}

class Polygon {
 public:
  Polygon(const DrawSetup& setup, const Viewport& viewport, const ClipInput& input)
      : setup_(setup), viewport_(viewport), input_(input), corners_(static_cast<uint32_t>(setup.input)) {
    for (uint32_t i = 0; i < corners_; ++i) {
      Vertex& vertex = vertices_[size_++] = swizzled(input.positions[i], viewport);
      vertex.weights[i] = 1;
    }
  }

  uint32_t size() const { return size_; }
  const Vertex& operator[](uint32_t i) const { return vertices_[i]; }

  void clip(uint32_t plane) {
    double distances[kMaxPieces];
    bool any_outside = false;
    for (uint32_t i = 0; i < size_; ++i) {
      distances[i] = distance(vertices_[i], plane);
      any_outside |= distances[i] < 0;
    }
    if (!any_outside) return;

    Vertex kept[2 * kMaxPieces];
    uint32_t count = 0;
    for (uint32_t i = 0; i < size_; ++i) {
      const bool outside = distances[i] < 0;
      if (!outside) kept[count++] = vertices_[i];
      const uint32_t next = corners_ == 3 ? (i + 1) % size_ : std::min(i + 1, size_ - 1);
      if (outside == (distances[next] < 0)) continue;
      // Always from the inside out, so that two triangles cut their shared edge at the same point.
      const uint32_t in = outside ? next : i;
      const uint32_t out = outside ? i : next;
      kept[count] = between(vertices_[in], vertices_[out], distances[in] / (distances[in] - distances[out]));
      if (plane == kEyePlane) kept[count].position[3] = kMinW;
      ++count;
    }
    size_ = std::min(count, kMaxPieces);
    std::copy_n(kept, size_, vertices_);
  }

 private:
  static Vertex between(const Vertex& a, const Vertex& b, double t) {
    if (!(t > 0)) return a;
    Vertex result;
    for (int i = 0; i < 4; ++i) result.position[i] = a.position[i] + t * (b.position[i] - a.position[i]);
    for (int i = 0; i < 3; ++i) result.weights[i] = a.weights[i] + t * (b.weights[i] - a.weights[i]);
    return result;
  }

  // Negative outside. For the primitive's own vertices the sign is that of their outcodes.
  double distance(const Vertex& vertex, uint32_t plane) const {
    const double* p = vertex.position;
    if (plane < kNearPlane) {
      const uint32_t axis = plane / 2;
      const auto w = static_cast<float>(p[3]);
      return plane % 2 == 0 ? p[axis] - double{w * viewport_.clip_min[axis]}
                            : double{w * viewport_.clip_max[axis]} - p[axis];
    }
    if (plane == kNearPlane) return setup_.rasterization.negative_one_to_one ? p[2] + p[3] : p[2];
    if (plane == kFarPlane) return p[3] - p[2];
    if (plane == kEyePlane) return p[3] - kMinW;
    double sum = 0;
    for (uint32_t i = 0; i < corners_; ++i) {
      const float value = input_.records[i][setup_.clip_distance_word + plane - kFirstDistancePlane];
      if (vertex.weights[i] != 0) sum += vertex.weights[i] * value;
    }
    return sum;
  }

  const DrawSetup& setup_;
  const Viewport& viewport_;
  const ClipInput& input_;
  uint32_t corners_;
  uint32_t size_ = 0;
  Vertex vertices_[kMaxPieces];
};

bool is_rejected(const DrawSetup& setup, const ClipInput& input) {
  const auto corners = static_cast<uint32_t>(setup.input);
  for (uint32_t i = 0; i < corners; ++i) {
    if (!std::all_of(input.positions[i], input.positions[i] + 4, [](float v) { return std::isfinite(v); })) return true;
  }
  for (uint32_t word = setup.cull_distance_word; word < setup.cull_distance_word + setup.cull_distances; ++word) {
    if (std::all_of(input.records, input.records + corners, [&](const float* r) { return r[word] < 0; })) return true;
  }
  return false;
}

// The same operations as project_vertices(), so that a vertex lands where it does in unclipped neighbours.
ScreenVertex project(const Vertex& vertex, const Viewport& viewport) {
  const float w = std::max(scaled_w(vertex, viewport), kMinW);
  const auto transform = [&](int axis) {
    return static_cast<float>(vertex.position[axis]) / w * viewport.scale[axis] + viewport.offset[axis];
  };
  const auto snap = [](float value) {
    return value > kGuardMin ? static_cast<int32_t>(std::rint(std::min(value, float{kGuardMax}))) : kGuardMin;
  };
  return {snap(transform(0)), snap(transform(1)), transform(2), 1 / w};
}

// Edges and vertices take the depth bias of their polygon, of which `a`, `b` and `c` are three corners.
float polygon_depth_bias(const DrawSetup& setup, const ScreenVertex& a, const ScreenVertex& b, const ScreenVertex& c) {
  float slope = 0;
  if (const int64_t area = twice_area(a, b, c); area != 0) {
    const double dz1 = double{b.z} - a.z;
    const double dz2 = double{c.z} - a.z;
    const double steepest =
        std::max(std::abs(dz1 * (c.y - a.y) - dz2 * (b.y - a.y)), std::abs(dz2 * (b.x - a.x) - dz1 * (c.x - a.x)));
    slope = static_cast<float>(steepest * kPixel / std::abs(static_cast<double>(area)));
  }
  float unit = setup.depth_bias_unit;
  if (unit == 0) {
    const float deepest = std::max({std::abs(a.z), std::abs(b.z), std::abs(c.z)});
    unit = std::bit_cast<float>(std::bit_cast<uint32_t>(deepest) & 0x7f800000) * 0x1p-23f;
  }
  const DepthBias& bias = setup.rasterization.depth_bias;
  const float offset = slope * bias.slope + unit * bias.constant;
  return bias.clamp > 0 ? std::min(offset, bias.clamp) : bias.clamp < 0 ? std::max(offset, bias.clamp) : offset;
}

class PieceMaker {
 public:
  PieceMaker(const DrawSetup& setup, const Viewport& viewport, const ClipInput& input, const Polygon& polygon,
             ClipResult& result)
      : setup_(setup),
        polygon_(polygon),
        result_(result),
        w1_(scaled_w(swizzled(input.positions[1], viewport), viewport)),
        w2_(scaled_w(swizzled(input.positions[2], viewport), viewport)) {
    for (uint32_t i = 0; i < polygon.size(); ++i) screen_[i] = project(polygon[i], viewport);
  }

  void add(uint32_t a, uint32_t b, uint32_t c) {
    result_.point_corners[result_.count] = 0;
    Piece& piece = result_.pieces[result_.count++];
    const uint32_t corners[3] = {a, b, c};
    for (int i = 0; i < 3; ++i) {
      piece.corners[i] = screen_[corners[i]];
      piece.b1[i] = static_cast<float>(polygon_[corners[i]].weights[1]);
      piece.b2[i] = static_cast<float>(polygon_[corners[i]].weights[2]);
    }
    piece.w1 = w1_;
    piece.w2 = w2_;
    piece.outline_corners = 0;
  }

  void add_polygon() {
    const uint32_t size = polygon_.size();
    int64_t area = 0;
    uint32_t largest = 1;
    for (uint32_t i = 1; i + 1 < size; ++i) {
      area += fan_area(i);
      if (std::abs(fan_area(i)) > std::abs(fan_area(largest))) largest = i;
    }
    const RasterizationState& state = setup_.rasterization;
    result_.front_facing = state.front_face == VK_FRONT_FACE_COUNTER_CLOCKWISE ? area < 0 : area > 0;
    if ((state.cull_mode & (result_.front_facing ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT)) != 0) return;

    if (setup_.rasterized == Shape::Triangle && state.conservative != VK_CONSERVATIVE_RASTERIZATION_MODE_DISABLED_EXT) {
      add(0, largest, largest + 1);
      result_.pieces[0].outline_corners = size;
      for (uint32_t i = 0; i < size; ++i) result_.pieces[1 + i] = {.corners = {screen_[i]}};
      return;
    }
    if (setup_.rasterized == Shape::Triangle) {
      // Snapping can fold a sliver over; it would cover samples of its neighbours a second time.
      for (uint32_t i = 1; i + 1 < size; ++i) {
        if (area < 0 ? fan_area(i) < 0 : area > 0 && fan_area(i) > 0) add(0, i, i + 1);
      }
      return;
    }
    if (state.depth_bias.enable) {
      const float bias = polygon_depth_bias(setup_, screen_[0], screen_[largest], screen_[largest + 1]);
      for (uint32_t i = 0; i < size; ++i) screen_[i].z += bias;
    }
    for (uint32_t i = 0; i < size; ++i) {
      if (setup_.rasterized == Shape::Line) {
        add(i, (i + 1) % size, i);
      } else if (const double* own = std::ranges::find(polygon_[i].weights, 1.0); own != polygon_[i].weights + 3) {
        add(i, i, i);
        result_.point_corners[result_.count - 1] = static_cast<uint8_t>(own - polygon_[i].weights);
      }
    }
  }

 private:
  int64_t fan_area(uint32_t i) const { return twice_area(screen_[0], screen_[i], screen_[i + 1]); }

  const DrawSetup& setup_;
  const Polygon& polygon_;
  ClipResult& result_;
  float w1_, w2_;
  ScreenVertex screen_[kMaxPieces];
};

}  // namespace

ScreenVertex project_unclipped(const float* position, const Viewport& viewport) {
  return project(swizzled(position, viewport), viewport);
}

void clip_primitive(const DrawSetup& setup, const Viewport& viewport, const ClipInput& input, ClipResult& result) {
  result.count = 0;
  result.front_facing = true;
  result.outside = true;
  if (is_rejected(setup, input)) return;

  Polygon polygon(setup, viewport, input);
  for (uint32_t plane = 0; plane < kFirstDistancePlane + setup.clip_distances; ++plane) {
    if (!setup.rasterization.depth_clip && (plane == kNearPlane || plane == kFarPlane)) continue;
    polygon.clip(plane);
    if (polygon.size() < static_cast<uint32_t>(setup.input)) return;
  }
  result.outside = false;

  PieceMaker maker(setup, viewport, input, polygon, result);
  if (setup.input == Shape::Triangle) {
    maker.add_polygon();
  } else {
    maker.add(0, polygon.size() - 1, 0);
  }
}

}  // namespace scoria::raster
