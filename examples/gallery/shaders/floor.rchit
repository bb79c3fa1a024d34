#version 460
#extension GL_GOOGLE_include_directive : require
#include "path.glsl"

layout(location = 0) rayPayloadInEXT Surface surface;

void main() {
  ivec2 tile = ivec2(floor((gl_WorldRayOriginEXT + gl_WorldRayDirectionEXT * gl_HitTEXT).xz * 0.7));
  float contrast = 0.12 / (1 + 0.002 * gl_HitTEXT * gl_HitTEXT);
  vec3 color = vec3(0.46, 0.44, 0.42) + (((tile.x ^ tile.y) & 1) == 0 ? contrast : -contrast);
  surface = Surface(color, gl_HitTEXT, vec3(0, 1, 0), kMatt);
}
