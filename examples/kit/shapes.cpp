#include "examples/kit/shapes.h"

#include <algorithm>
#include <cstddef>

namespace kit {

Shape make_grid(uint32_t columns, uint32_t rows, const Surface& surface) {
  constexpr float kStep = 1.0F / 2048;
  Shape shape;
  shape.vertices.reserve(size_t{columns + 1} * (rows + 1));
  for (uint32_t row = 0; row <= rows; ++row) {
    for (uint32_t column = 0; column <= columns; ++column) {
      const float u = static_cast<float>(column) / static_cast<float>(columns);
      const float v = static_cast<float>(row) / static_cast<float>(rows);
      // A pole has no derivative along u, so its normal is taken just beside it.
      const float inner_v = std::clamp(v, kStep, 1 - kStep);
      const Vec3 along_u = surface(u + kStep, inner_v) - surface(u - kStep, inner_v);
      const Vec3 along_v = surface(u, inner_v + kStep) - surface(u, inner_v - kStep);
      shape.vertices.push_back({surface(u, v), normalize(cross(along_u, along_v)), {u, v}});
      if (row == rows || column == columns) continue;
      const uint32_t corner = row * (columns + 1) + column;
      const uint32_t above = corner + columns + 1;
      shape.indices.insert(shape.indices.end(), {corner, corner + 1, above + 1, corner, above + 1, above});
    }
  }
  return shape;
}

Shape make_box() {
  Shape box;
  for (const Vec3 normal : {Vec3{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}}) {
    const Vec3 across{normal.z, normal.x, normal.y};
    const Vec3 up = cross(normal, across);
    const Shape face =
        make_grid(1, 1, [&](float u, float v) { return normal + across * (2 * u - 1) + up * (2 * v - 1); });
    for (const uint32_t index : face.indices) box.indices.push_back(index + static_cast<uint32_t>(box.vertices.size()));
    box.vertices.insert(box.vertices.end(), face.vertices.begin(), face.vertices.end());
  }
  return box;
}

Vec3 plane_surface(float u, float v) { return {2 * u - 1, 0, 1 - 2 * v}; }

Vec3 sphere_surface(float u, float v) {
  const float ring = sin_turns(v / 2);
  return {ring * sin_turns(u), -cos_turns(v / 2), ring * cos_turns(u)};
}

Vec3 torus_surface(float u, float v) {
  const float ring = 0.68F + 0.32F * cos_turns(v);
  return {ring * sin_turns(u), 0.32F * sin_turns(v), ring * cos_turns(u)};
}

Vec3 knot_surface(float u, float v) {
  const Vec3 outward{cos_turns(2 * u), sin_turns(2 * u), 0};
  const Vec3 onward{-outward.y, outward.x, 0};
  const Vec3 radial = outward * cos_turns(3 * u) + Vec3{0, 0, sin_turns(3 * u)};
  const Vec3 tangent =
      normalize(onward * (2 * (0.58F + 0.27F * cos_turns(3 * u))) + cross(radial, onward) * (3 * 0.27F));
  const Vec3 centre = outward * 0.58F + radial * 0.27F;
  return centre + (radial * cos_turns(v) + cross(radial, tangent) * sin_turns(v)) * 0.17F;
}

std::vector<VertexStream> model_streams() {
  return {{sizeof(Vertex),
           {{VK_FORMAT_R32G32B32_SFLOAT, offsetof(Vertex, position)},
            {VK_FORMAT_R32G32B32_SFLOAT, offsetof(Vertex, normal)},
            {VK_FORMAT_R32G32_SFLOAT, offsetof(Vertex, uv)}}},
          {sizeof(Instance),
           {{VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(Instance, position)},
            {VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(Instance, rotation)},
            {VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(Instance, color)}},
           VK_VERTEX_INPUT_RATE_INSTANCE}};
}

void Model::draw(Commands& commands) const {
  commands.bind_vertices(vertices);
  commands.bind_vertices(instances, 1);
  commands.bind_indices(indices);
  vkCmdDrawIndexed(commands, static_cast<uint32_t>(indices.size / sizeof(uint32_t)),
                   static_cast<uint32_t>(instances.size / sizeof(Instance)), 0, 0, 0);
}

Model make_model(const Device& device, const Shape& shape, const std::vector<Instance>& instances) {
  return {make_buffer(device, shape.vertices), make_buffer(device, shape.indices), make_buffer(device, instances)};
}

}  // namespace kit
