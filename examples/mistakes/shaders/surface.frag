#version 460

layout(binding = 1) readonly buffer Palette { vec4 colors[]; } palette;
layout(binding = 2) uniform sampler2D checks;
layout(push_constant) uniform Material {
  uint palette_size;
  float light_distance;
  float stripe_width;
  float tint;
  float wear;
} material;

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) flat in vec4 color;
layout(location = 3) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
  uint entry = min(uint(uv.x * material.palette_size), material.palette_size - 1);
  vec3 albedo = color.rgb * mix(vec3(1), palette.colors[entry].rgb, material.tint);
  albedo *= texture(checks, uv * mix(vec2(6), vec2(30, 2), material.tint)).rgb;
  float paint = sqrt(1 - material.wear * uv.x);
  albedo = mix(vec3(0.5), albedo, paint);

  float stripes = 0;
  for (float edge = 0; edge < uv.y; edge += material.stripe_width) stripes += 0.01;

  vec3 to_light = vec3(0.4, 0.8, 0.45) * material.light_distance - position;
  float strength = 36 / (material.light_distance * material.light_distance);
  float light = 0.12 + stripes + strength * max(dot(normalize(normal), normalize(to_light)), 0);
  result = vec4(albedo * light, 1);
}
