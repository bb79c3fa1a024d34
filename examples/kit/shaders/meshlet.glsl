// The buffers of kit::make_meshlet_draw, and what its task shader hands to its mesh shader.

#include "camera.glsl"

struct Meshlet {
  vec4 sphere;
  vec4 cone;
  uint first_vertex;
  uint vertex_count;
  uint first_triangle;
  uint triangle_count;
};

layout(binding = 1) readonly buffer Vertices { vec4 vertex_halves[]; };
layout(binding = 2) readonly buffer Meshlets { Meshlet meshlets[]; };
layout(binding = 3) readonly buffer VertexIds { uint vertex_ids[]; };
layout(binding = 4) readonly buffer Triangles { uint triangles[]; };
layout(binding = 5) readonly buffer Instances { Instance instances[]; };

struct Payload {
  uint instance;
  uint meshlets[32];
};
taskPayloadSharedEXT Payload payload;
