#version 460
#extension GL_GOOGLE_include_directive : require
// A spiral galaxy. The index of a vertex decides whether it is a star, a cloud, a nebula or a star far behind.
#include "camera.glsl"
#include "noise.glsl"

layout(location = 0) flat out vec3 light;

vec3 scatter(uint seed) { return random3(seed) + random3(seed + 1) + random3(seed + 2) - 1.5; }

void main() {
  uint seed = uint(gl_VertexIndex) * 8;
  uint kind = uint(gl_VertexIndex) % 64;
  // The stars of a nebula share their place in an arm.
  uint place = kind == 1 ? uint(gl_VertexIndex) % (64 * 173) * 8 : seed;
  float radius = pow(random(place), 1.3) * 1.15 + (kind == 1 ? 0.2 : 0.001);
  float stray = scatter(place + 1).x;
  float angle = 3.14159 * float(hash(place + 4) & 1) + 2.9 * log(radius + 0.1) + stray * (0.35 + 1.7 * stray * stray);
  vec3 position = radius * vec3(cos(angle), 0, sin(angle));
  position += scatter(seed + 5) * (kind == 1 ? vec3(0.008) : vec3(0.04, 0.02, 0.04) + 0.1 * exp(-7 * radius));

  float luck = random(seed + 4);
  light = mix(vec3(1, 0.6, 0.3), vec3(0.25, 0.45, 1), smoothstep(0.1, 0.6, radius)) * smoothstep(1.35, 0.5, radius);
  gl_PointSize = 3;
  if (kind == 0) {
    position = (random3(seed) - 0.5) * vec3(9, 0, 8) - vec3(0, 1.5, 4);
    light = mix(vec3(1, 0.8, 0.6), vec3(0.6, 0.75, 1), random(seed + 3)) * (0.02 + 2 * pow(luck, 24));
  } else if (kind == 1) {
    light = vec3(1, 0.16, 0.35) * 0.22 * luck * smoothstep(1.3, 0.6, radius);
  } else if (kind < 8) {
    gl_PointSize = 28;
    light *= 0.006;
  } else {
    light *= 0.02 + 0.6 * pow(luck, 40);
  }
  position.xy = mat2(0.96, 0.28, -0.28, 0.96) * position.xy;
  gl_Position = camera.view_projection * vec4(position, 1);
}
