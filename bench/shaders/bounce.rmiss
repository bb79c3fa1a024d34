#version 460
#extension GL_GOOGLE_include_directive : require
#include "bounce.glsl"

layout(location = 0) rayPayloadInEXT Bounce bounce;

void main() { bounce = Bounce(vec3(0.4, 0.5, 0.7) + 0.2 * gl_WorldRayDirectionEXT.y, -1, vec3(0)); }
