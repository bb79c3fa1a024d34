#version 460
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"

layout(quads, fractional_even_spacing) in;
layout(location = 0) in vec3 control[];
layout(location = 1) out vec3 normal;
layout(location = 2) flat out vec4 color;

void main() {
  vec2 t = gl_TessCoord.xy;
  vec3 p = mix(mix(control[0], control[1], t.x), mix(control[2], control[3], t.x), t.y);
  vec2 slope = vec2(0);
  vec2 wave = vec2(0.9, 0.4);
  float height = 0.4;
  for (int i = 0; i < 4; ++i) {
    float phase = dot(wave, p.xz);
    p.y += height * sin(phase);
    slope += height * cos(phase) * wave;
    wave = mat2(0.6, 1.7, -1.7, 0.6) * wave;
    height *= 0.45;
  }
  normal = vec3(-slope.x, 1, -slope.y);
  color = vec4(0.3, 0.7, 0.9, 1);
  gl_Position = camera.view_projection * vec4(p, 1);
}
