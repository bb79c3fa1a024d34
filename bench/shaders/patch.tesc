#version 460
#extension GL_GOOGLE_include_directive : require
// Edges are cut more finely the nearer they are.
#include "camera.glsl"

layout(vertices = 4) out;
layout(location = 0) in vec3 corner[];
layout(location = 0) out vec3 control[];

float level(int a, int b) { return 150 / distance((corner[a] + corner[b]) / 2, camera.eye.xyz); }

void main() {
  control[gl_InvocationID] = corner[gl_InvocationID];
  if (gl_InvocationID == 0) {
    gl_TessLevelOuter = float[](level(0, 2), level(0, 1), level(1, 3), level(2, 3));
    gl_TessLevelInner = float[](level(0, 3), level(0, 3));
  }
}
