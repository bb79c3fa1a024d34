#version 460
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"

layout(push_constant) uniform Building { float x, z, half_width, height, seed; } building;
layout(location = 0) in vec3 corner;
layout(location = 1) in vec3 corner_normal;
layout(location = 0) out vec3 position;
layout(location = 1) flat out vec3 normal;
layout(location = 2) flat out uint seed;

void main() {
  const vec2 kTiers[] = vec2[](vec2(0), vec2(1, 0.8), vec2(0.7, 1), vec2(0.06, 1.16));
  vec2 size = kTiers[gl_InstanceIndex] * vec2(building.half_width, building.height);
  if (gl_InstanceIndex == 0) size = vec2(0.6, 0.001);
  position = vec3(building.x, 0, building.z) + vec3(corner.x, corner.y * 0.5 + 0.5, corner.z) * size.xyx;
  normal = corner_normal;
  seed = uint(building.seed);
  gl_Position = camera.view_projection * vec4(position, 1);
}
