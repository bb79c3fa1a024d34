// What a structure is built from, and how one primitive of it is read. Shaders may have written any of it.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <optional>
#include <span>

#include "core/common/function_ref.h"
#include "core/common/unaligned.h"
#include "ray_tracing/box.h"

namespace scoria::rays {

using Bytes = std::span<const std::byte>;

// Whether positions may have this format.
bool is_position_format(VkFormat format);

struct Geometry {
  uint32_t count = 0;
  bool is_opaque = false;
  Bytes elements;  // vertices, boxes, instances or their addresses; what lies past these is inactive
  uint64_t stride = 0;

  VkFormat format = VK_FORMAT_R32G32B32_SFLOAT;
  Bytes indices;
  uint32_t index_bytes = 0;  // 0: there are none
  std::optional<VkTransformMatrixKHR> transform;

  bool holds_addresses = false;
};

// How the references of instances are followed. Each gives the memory from there on, or none. Any thread may call them.
struct References {
  FunctionRef<Bytes(uint64_t address)> instance;
  FunctionRef<Bytes(uint64_t reference)> structure;
};

using Triangle = std::array<Float4, 3>;

// The corners of an inactive triangle, and of one that is not finite, are all NaN.
Triangle read_any_triangle(const Geometry& geometry, uint32_t index);

// The same, and quicker for three floats that have a word after them.
[[gnu::always_inline]] inline Triangle read_triangle(const Geometry& geometry, uint32_t index) {
  if (geometry.format != VK_FORMAT_R32G32B32_SFLOAT || geometry.transform || index >= geometry.count ||
      geometry.index_bytes == 1 || (index + uint64_t{1}) * 3 * geometry.index_bytes > geometry.indices.size()) {
    return read_any_triangle(geometry, index);
  }
  Triangle triangle;
  Float4 finite = {};
  for (size_t corner = 0; corner < 3; ++corner) {
    const size_t at = 3 * size_t{index} + corner;
    const uint64_t vertex = geometry.index_bytes == 4   ? load<uint32_t>(&geometry.indices[4 * at])
                            : geometry.index_bytes == 2 ? load<uint16_t>(&geometry.indices[2 * at])
                                                        : at;
    const uint64_t offset = vertex * geometry.stride;
    if (offset >= geometry.elements.size() || geometry.elements.size() - offset < sizeof(Float4)) {
      return read_any_triangle(geometry, index);
    }
    triangle[corner] = std::bit_cast<Float4>(load<Int4>(&geometry.elements[offset]) & Int4{-1, -1, -1, 0});
    finite += triangle[corner] * 0;
  }
  return is_finite(finite) ? triangle : read_any_triangle(geometry, index);
}

// Empty if it is inactive.
Box read_box(const Geometry& geometry, uint32_t index);
// `structure` is 0 if it is inactive.
jit::RayInstance read_instance(const Geometry& geometry, uint32_t index, const References& references);

// Empty if the triangle is inactive.
inline Box bounds_of(const Triangle& triangle) {
  Box box;
  for (const Float4& corner : triangle) box = {lesser(corner, box.low), greater(corner, box.high)};
  return box;
}
// In the world. Empty if no ray can hit it.
Box bounds_of(const jit::RayInstance& instance);

}  // namespace scoria::rays
