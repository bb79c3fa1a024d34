#version 460
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"
#include "evening.glsl"
#include "terrain.glsl"

layout(location = 0) centroid in vec3 position;
layout(location = 0) out vec4 result;

void main() {
  vec3 from_eye = position - camera.eye.xyz;
  float e = 0.002 * length(from_eye);
  float height = ground_height(position.xz, 8);
  vec2 beside = vec2(ground_height(position.xz + vec2(e, 0), 8), ground_height(position.xz + vec2(0, e), 8));
  vec3 n = normalize(vec3(height - beside.x, e, height - beside.y));
  vec3 albedo = mix(vec3(0.17, 0.13, 0.11), vec3(0.06, 0.12, 0.03), smoothstep(0.6, 0.8, n.y - 0.14 * height));
  albedo = mix(albedo, vec3(0.85), smoothstep(3.1, 3.4, height + 1.6 * n.y));
  albedo = mix(vec3(0.3, 0.24, 0.15), albedo, smoothstep(0, 0.06, height));
  float sunlit = max(dot(n, normalize(kSun + vec3(0.4, 0.25, 0.5))), 0);
  vec3 light = vec3(2.6, 1.5, 0.8) * sunlit + vec3(0.16, 0.22, 0.42) * n.y;
  vec3 color = albedo * light;
  if (height < 0) {
    vec3 ray = normalize(from_eye);
    float ripple = 0.07 * (noise(position.xz * vec2(3, 14)) - 0.5);
    vec3 water = mix(vec3(0.005, 0.04, 0.07), vec3(0.04, 0.17, 0.15), exp(7 * height));
    color = mix(water, sky(normalize(vec3(ray.x, ripple - ray.y, ray.z))), 0.1 + pow(1 + ray.y, 3));
  }
  result = vec4(hazed(color, from_eye, 48), 1);
}
