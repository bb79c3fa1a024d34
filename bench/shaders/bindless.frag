#version 460
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_nonuniform_qualifier : require
#include "camera.glsl"

layout(binding = 1) readonly buffer Materials { uvec2 texture_numbers[]; };
layout(binding = 2) uniform sampler2D textures[256];
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) flat in vec4 color;
layout(location = 3) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
  uvec2 numbers = texture_numbers[uint(color.a)];
  vec3 albedo = texture(textures[nonuniformEXT(numbers.x)], uv).rgb * color.rgb;
  vec3 relief = texture(textures[nonuniformEXT(numbers.y)], uv).rgb;
  vec3 n = normalize(normal + 0.5 * vec3(relief.xy - 0.5, 0));
  vec3 to_light = normalize(vec3(-1, 2, 2));
  float gloss = pow(max(dot(n, normalize(to_light + normalize(camera.eye.xyz - position))), 0), 8 / relief.z);
  result = vec4(sqrt(albedo * (0.15 + max(dot(n, to_light), 0)) + 0.2 * gloss), 1);
}
