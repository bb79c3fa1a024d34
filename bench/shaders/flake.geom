#version 460
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"

layout(points) in;
layout(triangle_strip, max_vertices = 4) out;
layout(location = 0) in Instance flake[];
layout(location = 1) out vec3 normal;
layout(location = 2) flat out vec4 color;

void main() {
  for (int i = 0; i < 4; ++i) {
    vec2 corner = vec2(i & 1, i >> 1) * 2 - 1;
    vec3 offset = rotate(flake[0].rotation, vec3(corner, 0));
    normal = rotate(flake[0].rotation, vec3(0.5 * corner, 1));
    color = flake[0].color;
    gl_Position = camera.view_projection * vec4(flake[0].placement.xyz + flake[0].placement.w * offset, 1);
    EmitVertex();
  }
}
