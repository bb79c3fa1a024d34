// Vectors, and the camera that shaders/camera.glsl reads.
#pragma once

#include <array>
#include <cmath>
#include <numbers>

namespace kit {

constexpr float kTau = 2 * std::numbers::pi_v<float>;

struct Vec3 {
  float x = 0;
  float y = 0;
  float z = 0;
};
using Vec4 = std::array<float, 4>;

inline Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vec3 operator-(Vec3 a, Vec3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Vec3 operator*(Vec3 a, float s) { return {a.x * s, a.y * s, a.z * s}; }
inline float dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vec3 cross(Vec3 a, Vec3 b) { return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x}; }
inline float length(Vec3 a) { return std::sqrt(dot(a, a)); }
inline Vec3 normalize(Vec3 a) { return a * (1 / length(a)); }

// Of an angle in turns. They give the same bits with every C library.
float sin_turns(float turns);
float cos_turns(float turns);

// The unit quaternion of a rotation.
inline Vec4 rotation(Vec3 axis, float turns) {
  const Vec3 v = normalize(axis) * sin_turns(turns / 2);
  return {v.x, v.y, v.z, cos_turns(turns / 2)};
}

// Y is up in the world. Triangles that look counter-clockwise are so to Vulkan.
struct Camera {
  // Row by row.
  std::array<Vec4, 4> view_projection{};
  Vec4 eye{};
};

struct View {
  Vec3 eye{};
  Vec3 target{};
  float aspect = 16.0F / 9;
  // Half the height of the view: at distance 1 in perspective, or anywhere if orthographic.
  float half_height = 0.4F;
  float near = 0.5F;
  float far = 200;
  bool orthographic = false;
};

inline Camera make_camera(const View& view) {
  const Vec3 forward = normalize(view.target - view.eye);
  const Vec3 right = normalize(cross(forward, {0, 1, 0}));
  const Vec3 down = cross(forward, right);
  const auto row = [&](Vec3 axis, float offset = 0) {
    return Vec4{axis.x, axis.y, axis.z, offset - dot(axis, view.eye)};
  };
  const float depth_scale = (view.orthographic ? 1 : view.far) / (view.far - view.near);
  return {{row(right * (1 / (view.half_height * view.aspect))), row(down * (1 / view.half_height)),
           row(forward * depth_scale, -view.near * depth_scale), view.orthographic ? row({}, 1) : row(forward)},
          {view.eye.x, view.eye.y, view.eye.z, 1}};
}

}  // namespace kit
