// The field of knots that the ray-tracing scenes and the Embree reference both trace.
#pragma once

#include <vector>

#include "examples/kit/shapes.h"

namespace bench {

constexpr uint32_t kRayWidth = 1280;
constexpr uint32_t kRayHeight = 720;
constexpr kit::View kRayView = {.eye = {0, 5.5F, 5.5F}, .target = {0, 0, 0.6F}, .half_height = 0.36F};

// 160,000 triangles, times the scale.
kit::Shape ray_knot(double scale);
// Eight by eight.
std::vector<kit::Instance> ray_placements();

}  // namespace bench
