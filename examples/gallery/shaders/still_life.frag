#version 460
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"
#include "studio.glsl"

layout(binding = 1, row_major) uniform Sun {
  mat4 view_projection;
  vec4 eye;
} sun;
layout(binding = 2) uniform sampler2DShadow shadow_map;
layout(binding = 3) uniform sampler2D marble;
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) flat in vec4 color;
layout(location = 0) out vec4 result;

const mat2 kToMarble = mat2(0.84, 0.54, -0.54, 0.84) / 3.4;

float sunlit(vec3 p) {
  vec3 seen = (sun.view_projection * vec4(p, 1)).xyz;
  float sum = 0;
  for (int i = 0; i < 9; ++i) {
    vec2 offset = vec2(i % 3 - 1, i / 3 - 1) * 1.4 / 1024;
    sum += textureLod(shadow_map, vec3(seen.xy * 0.5 + 0.5 + offset, seen.z), 0);
  }
  return sum / 9;
}

// What a ray from a shiny surface meets: the floor with its shadows, or the studio.
vec3 surroundings(vec3 ray) {
  if (ray.y > -0.02) return studio(ray) * smoothstep(-0.02, 0.5, ray.y);
  vec3 hit = position - ray * position.y / ray.y;
  return textureLod(marble, kToMarble * hit.xz, 3).rgb * (0.2 + sunlit(hit)) * exp(-0.022 * dot(hit.xz, hit.xz));
}

void main() {
  vec3 n = normalize(normal);
  vec3 to_eye = normalize(camera.eye.xyz - position);
  vec3 stone = texture(marble, kToMarble * position.xz).rgb;
  vec3 albedo = color.a < 0 ? stone : color.rgb;
  float lit = sunlit(position + 0.02 * n);
  vec3 diffuse = albedo * (vec3(1.5, 1.3, 1.05) * lit * max(dot(n, normalize(sun.eye.xyz)), 0) +
                           vec3(0.12, 0.16, 0.24) * (0.75 + 0.25 * n.y));
  vec3 mirrored = surroundings(reflect(-to_eye, n));
  vec3 light = color.a > 0 ? 1.6 * albedo * mirrored + 0.12 * diffuse
                           : diffuse + mirrored * fresnel(n, to_eye) * (color.a < 0 ? 0.3 : 2);
  float spotlight = exp(-0.022 * dot(position.xz, position.xz));
  result = vec4(mix(vec3(0.008, 0.010, 0.018), 1 - exp(-1.4 * light), spotlight), 1);
}
