#version 460
#extension GL_GOOGLE_include_directive : require
#include "path.glsl"

layout(location = 0) rayPayloadInEXT Surface surface;

void main() {
  vec3 direction = gl_WorldRayDirectionEXT;
  vec3 sky = mix(vec3(0.62, 0.52, 0.46), vec3(0.16, 0.26, 0.50), sqrt(max(direction.y, 0)));
  surface.color = sky + vec3(1.4, 1.1, 0.7) * pow(max(dot(direction, kSun), 0), 24);
  surface.distance = -1;
}
