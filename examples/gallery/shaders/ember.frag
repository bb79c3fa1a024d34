#version 460
#extension GL_GOOGLE_include_directive : require
#include "noise.glsl"

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;

const vec3 kCentre = vec3(0, 0.86, 0);
const vec3 kSun = vec3(-0.58, 0.7, 0.42);
const mat3 kTurn = mat3(0.36, 0.48, -0.8, -0.8, 0.6, 0, 0.48, 0.64, 0.6);

float lump(vec3 p) {
  vec3 q = (p - kCentre) * vec3(0.82, 1, 1);
  return length(q) - 1 + 0.07 * dot(sin(2.3 * q + 1), cos(2.9 * q.zxy));
}

// The lump, less one bubble for each cell of four ever finer grids.
float rock(vec3 p) {
  float gap = lump(p);
  if (gap > 0.15) return gap;
  float size = 0.62;
  for (int i = 0; i < 4; ++i) {
    p = kTurn * p + 0.37;
    vec3 cell = floor(p / size);
    float radius = 0.22 + 0.26 * random(cell_seed(ivec3(cell)));
    float bubble = size * (radius - length(p / size - cell - 0.5));
    float blend = max(0.08 * size - abs(gap - bubble), 0) / (0.08 * size);
    gap = max(gap, bubble) + 0.02 * size * blend * blend;
    size *= 0.52;
  }
  return gap;
}

vec3 heat(float t) { return vec3(7, 1.7, 0.25) * pow(vec3(max(t, 1e-4)), vec3(2, 3.4, 6)); }

vec3 shade_rock(vec3 p, vec3 ray) {
  vec2 e = vec2(0.003, -0.003);
  vec3 n = normalize(e.xyy * rock(p + e.xyy) + e.yyx * rock(p + e.yyx) +
                     e.yxy * rock(p + e.yxy) + e.xxx * rock(p + e.xxx));
  float depth = max(-lump(p), 0);
  float open = exp(-9 * depth);
  vec3 light = vec3(2.2, 2, 1.8) * max(dot(n, kSun), 0) + vec3(0.2, 0.3, 0.5) * (0.6 + 0.4 * n.y);
  light += vec3(0.8, 1.4, 2.6) * pow(clamp(1 + dot(n, ray), 0, 1), 3) * max(n.x + n.y, 0);
  return vec3(0.05, 0.04, 0.038) * light * open + heat(min(depth * (3.6 - 0.9 * p.y), 1.1));
}

vec3 shade_ground(vec3 p) {
  float grain = 0.5 * noise(p.xz * 5) + 0.3 * noise(p.xz * 17) + 0.2 * noise(p.xz * 60);
  float shadow = smoothstep(0.6, 1.5, length(cross(kCentre - p, kSun)));
  float away = dot(p.xz, p.xz);
  vec3 light = vec3(0.45, 0.5, 0.7) * (0.15 + shadow) * exp(-0.06 * away) + vec3(9, 1.7, 0.2) / (1 + 2 * away * away);
  return 0.05 * (0.4 + grain) * light;
}

vec3 trace(vec2 at) {
  vec2 screen = (at * 2 - 1) * vec2(16.0 / 9.0, -1);
  vec3 eye = vec3(0, 2, 4.6);
  vec3 ray = normalize(vec3(screen.x, 0, 0) + screen.y * vec3(0, 0.97, -0.25) + 3.6 * vec3(0, -0.25, -0.97));
  float to_ground = ray.y < 0 ? min(-eye.y / ray.y, 40) : 40;
  float miss = length(cross(kCentre - eye, ray));
  vec3 glow = vec3(0.05, 0.011, 0.002) * exp(-0.8 * miss * miss) + vec3(0.002, 0.003, 0.006);
  float travelled = 3;
  for (int i = 0; i < 80 && miss < 1.5 && travelled < min(to_ground, 6.5); ++i) {
    float gap = rock(eye + ray * travelled);
    if (gap < 0.001 || i == 79) return shade_rock(eye + ray * travelled, ray) + 0.2 * glow;
    travelled += gap;
  }
  return shade_ground(eye + ray * to_ground) + glow;
}

void main() {
  vec2 quarter = 0.25 * vec2(dFdx(uv.x), dFdy(uv.y));
  vec3 sum = vec3(0);
  for (int i = -1; i <= 1; i += 2) sum += 1 - exp(-trace(uv + i * quarter));
  result = vec4(sum / 2, 1);
}
