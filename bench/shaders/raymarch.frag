#version 460
// Rows of balls and rings over a floor. Neighbouring pixels leave the loop after different numbers of steps.

layout(push_constant) uniform Layer { float layer; };
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;

float distance_to_scene(vec3 p) {
  vec3 q = vec3(mod(p.x, 4) - 2, p.y - 0.8, mod(p.z, 4) - 2);
  float ball = length(q) - 0.7;
  float ring = length(vec2(length(q.xz) - 1.2, q.y)) - 0.15;
  return min(p.y, min(ball, ring));
}

void main() {
  vec2 screen = (uv * 2 - 1) * vec2(16.0 / 9.0, -1);
  vec3 origin = vec3(0.5 + 0.01 * layer, 3.5, 0);
  vec3 ray = normalize(vec3(screen.x + 0.5, screen.y - 0.8, 2));
  float travelled = 0;
  for (int i = 0; i < 64 && travelled < 40; ++i) {
    float gap = distance_to_scene(origin + ray * travelled);
    if (gap < 0.001 * travelled) break;
    travelled += gap;
  }
  vec3 color = vec3(0.55, 0.7, 0.9);
  if (travelled < 40) {
    vec3 p = origin + ray * travelled;
    vec2 e = vec2(0.01, 0);
    vec3 nearby = vec3(distance_to_scene(p + e.xyy), distance_to_scene(p + e.yxy), distance_to_scene(p + e.yyx));
    vec3 normal = normalize(nearby - distance_to_scene(p));
    vec3 surface = mix(vec3(0.4, 0.45, 0.4), vec3(1, 0.5, 0.25), clamp(p.y * 2, 0, 1));
    float light = 0.2 + 0.8 * max(dot(normal, vec3(0.48, 0.8, -0.36)), 0);
    color = mix(surface * light, color, travelled * travelled / 1600);
  }
  result = vec4(color, 0.8);
}
