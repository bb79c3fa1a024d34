#include "examples/kit/meshlets.h"

#include <algorithm>

#include "examples/kit/embedded.h"

namespace kit {
namespace {

constexpr uint32_t kCells = 7;
constexpr uint32_t kSide = kCells + 1;
constexpr uint32_t kMeshletsPerTask = 32;

void compute_bounds(const MeshletShape& shape, Meshlet& meshlet) {
  const auto ids = std::span(shape.vertex_ids).subspan(meshlet.first_vertex, meshlet.vertex_count);
  for (const uint32_t id : ids) {
    meshlet.centre = meshlet.centre + shape.vertices[id].position * (1 / static_cast<float>(ids.size()));
    meshlet.axis = meshlet.axis + shape.vertices[id].normal;
  }
  meshlet.axis = normalize(meshlet.axis);
  float cosine = 1;
  for (const uint32_t id : ids) {
    meshlet.radius = std::max(meshlet.radius, length(shape.vertices[id].position - meshlet.centre));
    cosine = std::min(cosine, dot(shape.vertices[id].normal, meshlet.axis));
  }
  meshlet.spread = cosine > 0 ? std::sqrt(1 - cosine * cosine) : 1;
}

}  // namespace

MeshletShape make_meshlets(uint32_t columns, uint32_t rows, const Surface& surface) {
  MeshletShape shape{.vertices = make_grid(columns * kCells, rows * kCells, surface).vertices};
  const std::vector<uint32_t> pattern = make_grid(kCells, kCells, plane_surface).indices;
  for (uint32_t index = 0; index < columns * rows; ++index) {
    Meshlet meshlet{.first_vertex = static_cast<uint32_t>(shape.vertex_ids.size()),
                    .vertex_count = kSide * kSide,
                    .first_triangle = static_cast<uint32_t>(shape.triangles.size()),
                    .triangle_count = 2 * kCells * kCells};
    for (uint32_t i = 0; i < meshlet.vertex_count; ++i) {
      const uint32_t row = index / columns * kCells + i / kSide;
      shape.vertex_ids.push_back(row * (columns * kCells + 1) + index % columns * kCells + i % kSide);
    }
    for (size_t i = 0; i < pattern.size(); i += 3) {
      shape.triangles.push_back(pattern[i] | pattern[i + 1] << 8 | pattern[i + 2] << 16);
    }
    compute_bounds(shape, meshlet);
    shape.meshlets.push_back(meshlet);
  }
  return shape;
}

Recorder make_meshlet_draw(const Device& device, const Pass& pass, const Camera& camera, const MeshletShape& shape,
                           const std::vector<Instance>& instances, const Shader& fragment) {
  const auto stored = [&](const auto& contents) { return storage(make_buffer(device, contents)); };
  const Pipeline pipeline = make_graphics(
      device, pass,
      {.shaders = {embedded_shader("meshlet.task"), embedded_shader("meshlet.mesh"), fragment},
       .bindings = {uniform(make_buffer(device, sizeof camera, &camera)), stored(shape.vertices),
                    stored(shape.meshlets), stored(shape.vertex_ids), stored(shape.triangles), stored(instances)},
       .cull = VK_CULL_MODE_BACK_BIT});
  const auto tasks = static_cast<uint32_t>((shape.meshlets.size() + kMeshletsPerTask - 1) / kMeshletsPerTask);
  const auto instance_count = static_cast<uint32_t>(instances.size());
  return [=, draw_mesh_tasks = KIT_PROC(device, vkCmdDrawMeshTasksEXT)](Commands& commands) {
    commands.bind(pipeline);
    draw_mesh_tasks(commands, tasks, instance_count, 1);
  };
}

}  // namespace kit
