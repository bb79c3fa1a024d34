// A surface cut into meshlets with culling bounds, as shaders/meshlet.task and shaders/meshlet.mesh read it.
#pragma once

#include "examples/kit/shapes.h"

namespace kit {

struct Meshlet {
  Vec3 centre;
  float radius;
  // The mean normal, and the sine of the largest angle between it and any other.
  Vec3 axis;
  float spread;
  uint32_t first_vertex;
  uint32_t vertex_count;
  uint32_t first_triangle;
  uint32_t triangle_count;
};

struct MeshletShape {
  std::vector<Vertex> vertices;
  std::vector<Meshlet> meshlets;
  // For each vertex of a meshlet, its index in `vertices`.
  std::vector<uint32_t> vertex_ids;
  // Three 8-bit indices into the meshlet's own vertices.
  std::vector<uint32_t> triangles;
};

// `columns` by `rows` meshlets, each of 64 vertices and 98 triangles.
MeshletShape make_meshlets(uint32_t columns, uint32_t rows, const Surface& surface);

// Sets up a task and mesh pipeline around `fragment`, and returns what draws the instances inside the pass.
Recorder make_meshlet_draw(const Device& device, const Pass& pass, const Camera& camera, const MeshletShape& shape,
                           const std::vector<Instance>& instances, const Shader& fragment);

}  // namespace kit
