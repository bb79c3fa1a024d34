#version 460
#extension GL_GOOGLE_include_directive : require
// An engine's one shader for all its materials. Push constants switch its features on, and most stay off.
#include "camera.glsl"
#include "lights.glsl"

const uint kNormalMap = 1;
const uint kClearCoat = 2;
const uint kSheen = 4;
const uint kParallax = 8;
const uint kTriplanar = 16;
const uint kDetail = 32;
const uint kBrushed = 64;
const uint kTranslucent = 128;
const uint kToon = 256;
const uint kBoxReflection = 512;

layout(push_constant) uniform Material {
  vec2 repeats;
  float metallic;
  float roughness;
  uint features;
} material;

layout(binding = 2) readonly buffer Clusters { uint light_bits[]; };
layout(binding = 3, row_major) uniform Environment {
  mat4 sun_projection;
  vec4 sun_position;
  vec3 to_sun;
  vec3 sun_color;
  vec3 fog_color;
  float fog_density;
  uint shadow_taps;
} environment;
layout(binding = 4) uniform sampler2D albedo_map;
layout(binding = 5) uniform sampler2D relief_map;
layout(binding = 6) uniform sampler2D occlusion_map;
layout(binding = 7) uniform sampler2DShadow shadow_map;
layout(binding = 8) uniform samplerCube sky;

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) flat in vec4 color;
layout(location = 3) in vec2 uv;
layout(location = 0) out vec4 result;

const float kPi = 3.14159265;
const float kRoughestSkyLevel = 4;
const vec2 kDisc[8] = {{-0.31, -0.83}, {0.83, -0.31}, {0.31, 0.83}, {-0.83, 0.31},
                       {0.12, -0.42},  {0.42, 0.12},  {-0.12, 0.42}, {-0.42, -0.12}};

struct Surface {
  vec3 diffuse;
  vec3 reflectance;  // facing the eye
  float roughness;
  float occlusion;
  vec3 normal;
  vec3 smooth_normal;
  vec3 tangent;
  vec3 to_eye;
  float n_v;
};

struct Lighting {
  vec3 diffuse;
  vec3 specular;
};

bool has(uint feature) { return (material.features & feature) != 0; }
float saturate(float x) { return clamp(x, 0, 1); }
float square(float x) { return x * x; }
float fifth_power(float x) { return square(square(x)) * x; }

// The surface ------------------------------------------------------------------------------------------------------

mat3 tangent_frame(vec3 n, vec2 at) {
  vec3 across_y = cross(dFdy(position), n);
  vec3 across_x = cross(n, dFdx(position));
  vec3 t = across_y * dFdx(at).x + across_x * dFdy(at).x;
  vec3 b = across_y * dFdx(at).y + across_x * dFdy(at).y;
  float scale = inversesqrt(max(max(dot(t, t), dot(b, b)), 1e-20));
  return mat3(t * scale, b * scale, n);
}

vec2 parallax(vec2 at, vec3 to_eye) {
  const int kLayers = 16;
  vec2 dx = dFdx(at);
  vec2 dy = dFdy(at);
  vec2 stride = to_eye.xy / max(to_eye.z, 0.2) * 0.03 / kLayers;
  float above = 0;
  for (int layer = 0; layer < kLayers; ++layer) {
    float gap = textureGrad(relief_map, at, dx, dy).z - float(layer) / kLayers;
    if (gap <= 0) return at + stride * gap / min(gap - above, -1e-4);
    above = gap;
    at -= stride;
  }
  return at;
}

vec4 read_map(sampler2D map, vec2 at, vec3 n) {
  if (!has(kTriplanar)) return texture(map, at);
  vec3 weights = n * n * n * n;
  vec3 p = position * material.repeats.x;
  vec4 sum = texture(map, p.zy) * weights.x + texture(map, p.xz) * weights.y + texture(map, p.xy) * weights.z;
  return sum / (weights.x + weights.y + weights.z);
}

// Widens the highlight where the normal changes within a pixel.
float steadied(float roughness, vec3 n) {
  float variance = 0.15 * (dot(dFdx(n), dFdx(n)) + dot(dFdy(n), dFdy(n)));
  return sqrt(saturate(square(roughness) + min(variance, 0.1)));
}

Surface read_surface() {
  Surface surface;
  surface.smooth_normal = normalize(normal);
  surface.to_eye = normalize(camera.eye.xyz - position);
  vec2 at = uv * material.repeats;
  mat3 frame = tangent_frame(surface.smooth_normal, at);
  if (has(kParallax)) at = parallax(at, surface.to_eye * frame);

  vec3 albedo = read_map(albedo_map, at, surface.smooth_normal).rgb * color.rgb;
  vec3 relief = read_map(relief_map, at, surface.smooth_normal).rgb;
  if (has(kDetail)) {
    albedo *= 0.5 + texture(albedo_map, at * 9).rgb;
    relief.xy += texture(relief_map, at * 9).xy - 0.5;
  }
  surface.normal = surface.smooth_normal;
  if (has(kNormalMap)) {
    vec2 slope = relief.xy - 0.5;
    surface.normal = normalize(frame * vec3(slope, sqrt(saturate(1 - dot(slope, slope)))));
  }
  surface.tangent = frame[0];
  surface.occlusion = read_map(occlusion_map, at, surface.smooth_normal).r;
  surface.roughness = steadied(relief.z * material.roughness, surface.smooth_normal);
  surface.diffuse = albedo * (1 - material.metallic);
  surface.reflectance = mix(vec3(0.04), albedo, material.metallic);
  surface.n_v = max(dot(surface.normal, surface.to_eye), 0.01);
  return surface;
}

// Reflection of one light ------------------------------------------------------------------------------------------

float round_lobe(float n_h, float alpha) {
  return square(alpha / (square(n_h) * (square(alpha) - 1) + 1)) / kPi;
}

float stretched_lobe(Surface surface, vec3 halfway, float alpha) {
  vec2 alphas = alpha * vec2(1.6, 0.4);
  vec3 bitangent = cross(surface.normal, surface.tangent);
  vec3 h = vec3(vec2(dot(surface.tangent, halfway), dot(bitangent, halfway)) / alphas, dot(surface.normal, halfway));
  return 1 / (kPi * alphas.x * alphas.y * square(dot(h, h)));
}

float visibility(float n_l, float n_v, float alpha) { return 0.5 / mix(2 * n_l * n_v, n_l + n_v, alpha); }

float rough_diffuse(Surface surface, float n_l, float l_h) {
  float grazing = 2 * surface.roughness * square(l_h) - 0.5;
  return (1 + grazing * fifth_power(1 - n_l)) * (1 + grazing * fifth_power(1 - surface.n_v)) / kPi;
}

void add_light(Surface surface, vec3 to_light, vec3 arriving, inout Lighting sum) {
  vec3 halfway = normalize(to_light + surface.to_eye);
  float facing = dot(surface.normal, to_light);
  float n_l = saturate(facing);
  float n_h = saturate(dot(surface.normal, halfway));
  float l_h = saturate(dot(to_light, halfway));
  float alpha = square(surface.roughness);
  float edge = fifth_power(1 - l_h);

  float diffuse = rough_diffuse(surface, n_l, l_h) * n_l;
  if (has(kToon)) diffuse = smoothstep(-surface.roughness, surface.roughness, facing) / kPi;
  if (has(kTranslucent)) {
    diffuse += pow(saturate(-dot(surface.to_eye, normalize(to_light + 0.3 * surface.normal))), 6) * 0.4;
  }
  float lobe = has(kBrushed) ? stretched_lobe(surface, halfway, alpha) : round_lobe(n_h, alpha);
  vec3 specular = mix(surface.reflectance, vec3(1), edge) * lobe * visibility(n_l, surface.n_v, alpha) * n_l;
  if (has(kSheen)) specular += 0.1 * edge * n_l;
  if (has(kClearCoat)) {
    float coat = mix(0.04, 1, edge);
    float highlight = round_lobe(saturate(dot(surface.smooth_normal, halfway)), 0.08) * 0.25 / max(square(l_h), 0.01);
    specular = mix(specular, vec3(highlight * saturate(dot(surface.smooth_normal, to_light))), coat);
    diffuse *= 1 - coat;
  }
  sum.diffuse += diffuse * arriving;
  sum.specular += specular * arriving;
}

// The lights -------------------------------------------------------------------------------------------------------

float sunlit_share(Surface surface) {
  vec3 at = (environment.sun_projection * vec4(position + 0.05 * surface.smooth_normal, 1)).xyz;
  at.xy = at.xy * 0.5 + 0.5;
  vec2 radius = 1.5 / vec2(textureSize(shadow_map, 0));
  float sum = 0;
  for (uint tap = 0; tap < environment.shadow_taps; ++tap) {
    sum += textureLod(shadow_map, vec3(at.xy + kDisc[tap] * radius, at.z), 0);
  }
  return sum / environment.shadow_taps;
}

void add_sun(Surface surface, inout Lighting sum) {
  if (dot(surface.normal, environment.to_sun) <= 0 && !has(kTranslucent | kToon)) return;
  add_light(surface, environment.to_sun, environment.sun_color * sunlit_share(surface), sum);
}

void add_local_light(Surface surface, Light light, inout Lighting sum) {
  vec3 offset = light.position - position;
  float distance2 = dot(offset, offset);
  if (distance2 >= square(light.range)) return;
  vec3 to_light = offset * inversesqrt(distance2);
  float strength = square(1 - square(distance2 / square(light.range))) / (distance2 + 0.3);
  if (light.cone > -1) strength *= smoothstep(light.cone, light.cone + 0.2, -dot(to_light, light.direction));
  add_light(surface, to_light, light.color * strength, sum);
}

void add_local_lights(Surface surface, inout Lighting sum) {
  float slice = clamp(log2(1 / (gl_FragCoord.w * kNearestCluster)) * kSlicesInOctave, 0, kClusters.z - 1);
  uint first = first_word(uvec3(gl_FragCoord.xy / kClusterPixels, slice));
  for (uint word = 0; word < kLightWords; ++word) {
    for (uint bits = light_bits[first + word]; bits != 0; bits &= bits - 1) {
      add_local_light(surface, lights[word * 32 + findLSB(bits)], sum);
    }
  }
}

// As if the sky were painted on the walls of a room.
vec3 towards_walls(vec3 direction) {
  const vec3 kHalfRoom = vec3(14, 8, 14);
  vec3 distances = (sign(direction) * kHalfRoom - position) / direction;
  return position + direction * min(distances.x, min(distances.y, distances.z));
}

void add_sky(Surface surface, inout Lighting sum) {
  vec3 mirrored = mix(reflect(-surface.to_eye, surface.normal), surface.normal, square(square(surface.roughness)));
  if (has(kBoxReflection)) mirrored = towards_walls(mirrored);
  vec3 grazing = max(surface.reflectance, vec3(1 - surface.roughness));
  vec3 share = mix(surface.reflectance, grazing, fifth_power(1 - saturate(surface.n_v)));
  sum.specular += textureLod(sky, mirrored, surface.roughness * kRoughestSkyLevel).rgb * share * surface.occlusion;
  sum.diffuse += textureLod(sky, surface.normal, kRoughestSkyLevel).rgb * 0.3 * surface.occlusion;
}

vec3 through_fog(vec3 light, Surface surface) {
  float density = environment.fog_density * exp(-0.4 * max(position.y, 0));
  float glare = pow(saturate(-dot(surface.to_eye, environment.to_sun)), 8);
  vec3 fog = environment.fog_color + 0.2 * glare * environment.sun_color;
  return mix(fog, light, exp(-density * distance(camera.eye.xyz, position)));
}

void main() {
  Surface surface = read_surface();
  Lighting sum = Lighting(vec3(0), vec3(0));
  add_sky(surface, sum);
  add_sun(surface, sum);
  add_local_lights(surface, sum);
  result = vec4(through_fog(sum.diffuse * surface.diffuse + sum.specular, surface), 1);
}
