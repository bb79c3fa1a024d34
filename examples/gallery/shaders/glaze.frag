#version 460
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"
#include "studio.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) flat in vec4 color;
layout(location = 0) out vec4 result;

void main() {
  vec3 n = normalize(normal);
  vec3 to_eye = normalize(camera.eye.xyz - position);
  vec3 light = color.rgb * color.rgb * (0.1 + 1.5 * max(dot(n, normalize(vec3(-5, 6, 6))), 0));
  light += 2 * studio(reflect(-to_eye, n)) * fresnel(n, to_eye);
  result = vec4(mix(vec3(0.008, 0.010, 0.018), 1 - exp(-light), exp(0.2 * min(position.z + 1, 0))), 1);
}
