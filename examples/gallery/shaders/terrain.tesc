#version 460
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"

layout(vertices = 4) out;
layout(location = 0) in vec2 corner[];
layout(location = 0) out vec2 control[];

float level(int a, int b) {
  return 130 * distance(corner[a], corner[b]) / distance((corner[a] + corner[b]) / 2, camera.eye.xz);
}

void main() {
  control[gl_InvocationID] = corner[gl_InvocationID];
  if (gl_InvocationID == 0) {
    vec4 outer = vec4(level(0, 2), level(0, 1), level(1, 3), level(2, 3));
    gl_TessLevelOuter = float[](outer.x, outer.y, outer.z, outer.w);
    gl_TessLevelInner = float[](max(outer.y, outer.w), max(outer.x, outer.z));
  }
}
