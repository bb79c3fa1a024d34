#version 460
#extension GL_GOOGLE_include_directive : require
// A microfacet material with two textures, under four point lights.
#include "camera.glsl"

struct Light {
  vec4 position;
  vec4 color;
};

layout(binding = 1) uniform Lights { Light lights[4]; };
layout(binding = 2) uniform sampler2D albedo_map;
layout(binding = 3) uniform sampler2D relief_map;
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) flat in vec4 color;
layout(location = 3) in vec2 uv;
layout(location = 0) out vec4 result;

const float kPi = 3.14159265;

vec3 reflected(vec3 albedo, float roughness, vec3 n, vec3 to_eye, vec3 to_light) {
  vec3 halfway = normalize(to_eye + to_light);
  float n_l = max(dot(n, to_light), 0);
  float n_v = max(dot(n, to_eye), 0.01);
  float n_h = max(dot(n, halfway), 0);
  float alpha2 = pow(roughness, 4);
  float lobe = n_h * n_h * (alpha2 - 1) + 1;
  float distribution = alpha2 / (kPi * lobe * lobe);
  float k = (roughness + 1) * (roughness + 1) / 8;
  float visibility = 0.25 / ((n_l * (1 - k) + k) * (n_v * (1 - k) + k));
  float fresnel = 0.04 + 0.96 * pow(clamp(1 - dot(halfway, to_eye), 0, 1), 5);
  return (albedo / kPi * (1 - fresnel) + distribution * visibility * fresnel) * n_l;
}

void main() {
  vec3 albedo = texture(albedo_map, uv * vec2(2, 1)).rgb * color.rgb;
  vec3 relief = texture(relief_map, uv * vec2(2, 1)).rgb;
  vec3 n = normalize(normalize(normal) + 0.5 * vec3(relief.x - 0.5, 0, relief.y - 0.5));
  vec3 to_eye = normalize(camera.eye.xyz - position);
  vec3 sum = 0.04 * albedo;
  for (int i = 0; i < 4; ++i) {
    vec3 to_light = lights[i].position.xyz - position;
    vec3 arriving = lights[i].color.rgb * 3 / dot(to_light, to_light);
    sum += reflected(albedo, relief.z, n, to_eye, normalize(to_light)) * arriving;
  }
  result = vec4(pow(sum / (1 + sum), vec3(1 / 2.2)), 1);
}
