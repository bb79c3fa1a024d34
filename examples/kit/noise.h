// Smooth noise for procedural textures.
#pragma once

#include <algorithm>
#include <cstdint>

#include "examples/kit/random.h"

namespace kit {

// From 0 to 1, for u and v that are not negative. It repeats every 1, and its coarsest octave has `cells` cells.
inline float tiling_noise(float u, float v, uint32_t cells, uint32_t octaves) {
  float sum = 0;
  float total = 0;
  for (float weight = 1; octaves > 0; --octaves, cells *= 2, weight /= 2) {
    const float x = u * static_cast<float>(cells);
    const float y = v * static_cast<float>(cells);
    const auto column = static_cast<uint32_t>(x);
    const auto row = static_cast<uint32_t>(y);
    const auto corner = [&](uint32_t dx, uint32_t dy) {
      return Random((uint64_t{cells} * cells + uint64_t{(row + dy) % cells} * cells) + (column + dx) % cells)
          .between(0, 1);
    };
    const auto ease = [](float a, float b, float t) { return a + (b - a) * t * t * (3 - 2 * t); };
    const float fx = x - static_cast<float>(column);
    const float fy = y - static_cast<float>(row);
    sum += weight * ease(ease(corner(0, 0), corner(1, 0), fx), ease(corner(0, 1), corner(1, 1), fx), fy);
    total += weight;
  }
  return sum / total;
}

inline uint8_t to_unorm8(float value) { return static_cast<uint8_t>(std::clamp(value, 0.0F, 1.0F) * 255.99F); }

}  // namespace kit
