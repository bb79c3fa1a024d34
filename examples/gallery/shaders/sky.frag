#version 460
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"
#include "evening.glsl"
#include "noise.glsl"

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
  vec3 ray = normalize((inverse(camera.view_projection) * vec4(uv * 2 - 1, 0, 1)).xyz * 0.5 - camera.eye.xyz);
  if (ray.y < 0) ray = normalize(vec3(ray.x, 0, ray.z));
  vec2 overhead = ray.xz / (ray.y + 0.06);
  float cloud = 0.55 * noise(overhead * 0.9) + 0.3 * noise(overhead * 2.3) + 0.15 * noise(overhead * 6);
  float cover = smoothstep(0.5, 0.85, cloud) * smoothstep(0.01, 0.12, ray.y);
  result = vec4(mix(sky(ray), vec3(0.95, 0.5, 0.36), 0.7 * cover), 1);
}
