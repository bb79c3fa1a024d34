// What the ray-traced pictures share. Binding 1 is the picture, and 2 the scene.
#extension GL_EXT_scalar_block_layout : require
#include "camera.glsl"
#include "noise.glsl"

layout(binding = 1, rgba8) uniform writeonly image2D picture;
layout(binding = 2) uniform accelerationStructureEXT scene;

// kit::Shape.
struct Vertex {
  vec3 position;
  vec3 normal;
  vec2 uv;
};
layout(binding = 3, scalar) readonly buffer Vertices { Vertex vertices[]; };
layout(binding = 4, scalar) readonly buffer Indices { uvec3 triangles[]; };

// Through a point of the picture, in pixels. The rows of the camera's matrix are at right angles.
vec3 camera_ray(vec2 point) {
  mat4 rows = transpose(camera.view_projection);
  vec2 across = point / vec2(imageSize(picture)) * 2 - 1;
  vec3 right = rows[0].xyz / dot(rows[0].xyz, rows[0].xyz);
  vec3 down = rows[1].xyz / dot(rows[1].xyz, rows[1].xyz);
  return normalize(rows[3].xyz + right * across.x + down * across.y);
}

// In the world, for an instance that is scaled alike along all axes.
vec3 shape_normal(uint triangle, vec2 weights, mat4x3 object_to_world) {
  uvec3 corners = triangles[triangle];
  vec3 normal = vertices[corners.x].normal * (1 - weights.x - weights.y) + vertices[corners.y].normal * weights.x +
                vertices[corners.z].normal * weights.y;
  return normalize(mat3(object_to_world) * normal);
}

// From two numbers between 0 and 1, with the density of light on a matt surface.
vec3 scatter(vec3 normal, vec2 chance) {
  float height = chance.x * 2 - 1;
  float angle = chance.y * 6.2831853;
  return normalize(normal * 1.001 + vec3(sqrt(1 - height * height) * vec2(cos(angle), sin(angle)), height));
}
