#version 460
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"
#include "terrain.glsl"

layout(quads, fractional_odd_spacing) in;
layout(location = 0) in vec2 control[];
layout(location = 0) out vec3 position;

void main() {
  precise vec2 t = gl_TessCoord.xy;
  precise vec2 p = (control[0] * (1 - t.x) + control[1] * t.x) * (1 - t.y) +
                   (control[2] * (1 - t.x) + control[3] * t.x) * t.y;
  position = vec3(p.x, max(ground_height(p, 6), 0), p.y);
  gl_Position = camera.view_projection * vec4(position, 1);
}
