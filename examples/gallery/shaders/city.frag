#version 460
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"
#include "evening.glsl"
#include "noise.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) flat in vec3 normal;
layout(location = 2) flat in uint seed;
layout(location = 0) out vec4 result;

void main() {
  vec3 from_eye = position - camera.eye.xyz;
  vec3 wall = mix(vec3(0.05, 0.07, 0.11), vec3(0.16, 0.12, 0.1), random(seed + 9));
  vec3 skylight = vec3(0.2, 0.26, 0.5) * (1 + normal.y + 0.6 * normal.z);
  vec3 color = wall * (skylight + vec3(3, 1.4, 0.5) * max(dot(normal, kSun), 0));

  vec2 facade = vec2(position.x + position.z, position.y) * vec2(8, 7);
  vec2 blur = fwidth(facade) + 1e-4;
  vec2 pane = clamp((0.28 - abs(fract(facade) - 0.5)) / blur + 0.5, 0, 1);
  float luck = random(cell_seed(ivec3(floor(facade), seed)));
  vec3 lamp = mix(vec3(1, 0.55, 0.18), vec3(0.7, 0.8, 0.9), pow(random(seed), 4)) * smoothstep(0.55, 1, luck);
  if (abs(normal.y) < 0.5) color = mix(color, lamp + 0.05 * sky(reflect(normalize(from_eye), normal)), pane.x * pane.y);
  color += vec3(0.5, 0.17, 0.03) * exp(-9 * max(position.y, 0)) * noise(position.xz * 2.5);
  result = vec4(hazed(color, from_eye * length(from_eye) / 62, 62), 1);
}
