// Procedural triangle meshes, their instances, and the vertex streams that shaders/model.vert reads them through.
#pragma once

#include <functional>
#include <vector>

#include "examples/kit/camera.h"
#include "examples/kit/commands.h"

namespace kit {

struct Vertex {
  Vec3 position;
  Vec3 normal;
  std::array<float, 2> uv;
};

struct Instance {
  Vec3 position{};
  float size = 1;
  Vec4 rotation{0, 0, 0, 1};
  Vec4 color{1, 1, 1, 1};
};

// A triangle list, counter-clockwise from outside.
struct Shape {
  std::vector<Vertex> vertices;
  std::vector<uint32_t> indices;
};

// Maps u and v, both from 0 to 1, to a point. The outside is where the cross product of the two derivatives points.
using Surface = std::function<Vec3(float, float)>;

// Vertex (column, row) has the index row * (columns + 1) + column.
Shape make_grid(uint32_t columns, uint32_t rows, const Surface& surface);
// From -1 to 1 on each axis.
Shape make_box();

// Each is about 2 across and centred on the origin.
Vec3 plane_surface(float u, float v);
Vec3 sphere_surface(float u, float v);
Vec3 torus_surface(float u, float v);
Vec3 knot_surface(float u, float v);

std::vector<VertexStream> model_streams();

// A shape and its instances, in buffers.
struct Model {
  Buffer vertices;
  Buffer indices;
  Buffer instances;

  void draw(Commands& commands) const;
};

Model make_model(const Device& device, const Shape& shape, const std::vector<Instance>& instances);

}  // namespace kit
