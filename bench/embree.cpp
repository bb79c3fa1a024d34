// scoria-embree: the work of the ray_query and ray_build scenes on Embree, one ray at a time on every core. It prints
// one JSON object, and saves the picture if it is given a file name.
#include <embree3/rtcore.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <functional>
#include <iostream>
#include <thread>

#include "bench/ray_content.h"
#include "examples/kit/png.h"
#include "examples/kit/structures.h"

namespace bench {
namespace {

using kit::Vec3;

constexpr Vec3 kSun = {0.48F, 0.8F, 0.36F};

double median_ms(const std::function<void()>& work) {
  std::array<double, 7> times{};
  for (double& time : times) {
    const auto start = std::chrono::steady_clock::now();
    work();
    time = std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
  }
  std::ranges::sort(times);
  return times[times.size() / 2];
}

// Those of kit/shaders/noise.glsl and rays.glsl.
uint32_t hash(uint32_t x) {
  x = (x ^ (x >> 15)) * 0x9E3779B1U;
  x = (x ^ (x >> 13)) * 0x85EBCA77U;
  return x ^ (x >> 16);
}

Vec3 scatter(Vec3 normal, uint32_t seed) {
  const float height = static_cast<float>(hash(seed) & 1023) / 512 - 1;
  const float angle = static_cast<float>(hash(seed) >> 10 & 1023) / 1024 * kit::kTau;
  const float radius = std::sqrt(1 - height * height);
  return normalize(normal * 1.001F + Vec3{radius * std::cos(angle), radius * std::sin(angle), height});
}

class Field {
 public:
  Field() {
    rtcSetSharedGeometryBuffer(mesh_, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, knot_.vertices.data(), 0,
                               sizeof(kit::Vertex), knot_.vertices.size());
    rtcSetSharedGeometryBuffer(mesh_, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, knot_.indices.data(), 0,
                               3 * sizeof(uint32_t), knot_.indices.size() / 3);
    rtcAttachGeometry(bottom_, mesh_);
    for (const kit::Instance& placement : ray_placements()) {
      RTCGeometry instance = rtcNewGeometry(device_, RTC_GEOMETRY_TYPE_INSTANCE);
      rtcSetGeometryInstancedScene(instance, bottom_);
      transforms_.push_back(kit::instance_of({}, placement).transform);
      rtcSetGeometryTransform(instance, 0, RTC_FORMAT_FLOAT3X4_ROW_MAJOR, &transforms_.back());
      rtcAttachGeometry(top_, instance);
      rtcReleaseGeometry(instance);
    }
  }
  Field(const Field&) = delete;
  Field& operator=(const Field&) = delete;
  ~Field() {
    rtcReleaseScene(top_);
    rtcReleaseScene(bottom_);
    rtcReleaseGeometry(mesh_);
    rtcReleaseDevice(device_);
  }

  void build() const {
    rtcUpdateGeometryBuffer(mesh_, RTC_BUFFER_TYPE_VERTEX, 0);
    rtcCommitGeometry(mesh_);
    rtcCommitScene(bottom_);
    for (uint32_t i = 0; i < transforms_.size(); ++i) rtcCommitGeometry(rtcGetGeometry(top_, i));
    rtcCommitScene(top_);
  }

  // As shaders/rays.comp.
  Vec3 shade(uint32_t x, uint32_t y) const {
    const auto row = [&](size_t i) {
      return Vec3{camera_.view_projection[i][0], camera_.view_projection[i][1], camera_.view_projection[i][2]};
    };
    const auto along = [&](size_t i, uint32_t at, float size) {
      return row(i) * (((static_cast<float>(at) + 0.5F) / size * 2 - 1) / dot(row(i), row(i)));
    };
    const Vec3 direction = normalize(row(3) + along(0, x, kRayWidth) + along(1, y, kRayHeight));
    const RTCRayHit first = nearest(kRayView.eye, direction);
    if (first.hit.geomID == RTC_INVALID_GEOMETRY_ID) return {0.2F, 0.3F, 0.45F};
    const Vec3 normal = normal_at(first.hit);
    const Vec3 point = kRayView.eye + direction * first.ray.tfar + normal * 0.002F;
    RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    RTCRay shadow = ray_from(point, kSun);
    rtcOccluded1(top_, &context, &shadow);
    const float room = std::min(nearest(point, scatter(normal, y * 4096 + x)).ray.tfar, 1.0F);
    return Vec3{0.7F, 0.55F, 0.4F} * (shadow.tfar > 0 ? std::max(dot(normal, kSun), 0.0F) : 0) +
           Vec3{0.2F, 0.25F, 0.3F} * room;
  }

 private:
  static RTCRay ray_from(Vec3 origin, Vec3 direction) {
    return {origin.x, origin.y, origin.z, 0, direction.x, direction.y, direction.z, 0, 100, ~0U};
  }

  RTCRayHit nearest(Vec3 origin, Vec3 direction) const {
    RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    RTCRayHit query = {ray_from(origin, direction), {.geomID = RTC_INVALID_GEOMETRY_ID}};
    rtcIntersect1(top_, &context, &query);
    return query;
  }

  Vec3 normal_at(const RTCHit& hit) const {
    const auto corner = [&](size_t i) { return knot_.vertices[knot_.indices[size_t{3} * hit.primID + i]].normal; };
    const Vec3 normal = corner(0) * (1 - hit.u - hit.v) + corner(1) * hit.u + corner(2) * hit.v;
    const auto turned = [&](const float* row) { return dot({row[0], row[1], row[2]}, normal); };
    const auto& matrix = transforms_[hit.instID[0]].matrix;
    return normalize(Vec3{turned(matrix[0]), turned(matrix[1]), turned(matrix[2])});
  }

  kit::Shape knot_ = ray_knot(1);
  kit::Camera camera_ = kit::make_camera(kRayView);
  std::vector<VkTransformMatrixKHR> transforms_;
  RTCDevice device_ = rtcNewDevice(nullptr);
  RTCGeometry mesh_ = rtcNewGeometry(device_, RTC_GEOMETRY_TYPE_TRIANGLE);
  RTCScene bottom_ = rtcNewScene(device_);
  RTCScene top_ = rtcNewScene(device_);
};

// In tiles of 8 by 8, as the shader's workgroups are.
void draw(const Field& field, kit::Pixels<kit::Rgba8>& picture) {
  std::atomic<uint32_t> next_row = 0;
  const auto work = [&] {
    for (uint32_t top = 0; (top = next_row.fetch_add(8)) < kRayHeight;) {
      for (uint32_t i = 0; i < 8 * kRayWidth; ++i) {
        const uint32_t x = i / 64 * 8 + i % 8;
        const uint32_t y = top + i / 8 % 8;
        const Vec3 color = field.shade(x, y) * 255 + Vec3{0.5F, 0.5F, 0.5F};
        picture.texels[y * kRayWidth + x] = {static_cast<uint8_t>(color.x), static_cast<uint8_t>(color.y),
                                             static_cast<uint8_t>(color.z), 255};
      }
    }
  };
  std::vector<std::jthread> threads;
  for (uint32_t i = 1; i < std::thread::hardware_concurrency(); ++i) threads.emplace_back(work);
  work();
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) {
  try {
    const bench::Field field;
    kit::Pixels<kit::Rgba8> picture = {.width = bench::kRayWidth, .height = bench::kRayHeight};
    picture.texels.resize(size_t{picture.width} * picture.height);
    std::cout << R"({"version": 1, "build_ms": )" << bench::median_ms([&] { field.build(); });
    std::cout << R"(, "frame_ms": )" << bench::median_ms([&] { bench::draw(field, picture); }) << "}\n";
    if (argc > 1) kit::write_png(argv[1], picture);
  } catch (const std::exception& error) {
    std::cerr << "scoria-embree: " << error.what() << '\n';
    return 2;
  }
  return 0;
}
