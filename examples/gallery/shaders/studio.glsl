// The light of a photographer's studio, for shiny things to mirror.

vec3 studio(vec3 direction) {
  vec3 ground = vec3(0.16, 0.15, 0.13) * (0.3 - direction.y);
  vec3 walls = mix(vec3(0.5, 0.42, 0.36), vec3(0.12, 0.2, 0.36), sqrt(max(direction.y, 0)));
  vec3 light = mix(ground, walls, smoothstep(-0.06, 0.06, direction.y));
  light += vec3(7, 6.3, 5.2) * smoothstep(0.93, 0.96, dot(direction, normalize(vec3(-9, 10, 5))));
  return light + vec3(1, 1.4, 2) * smoothstep(0.85, 0.92, dot(direction, normalize(vec3(9, 4, 1))));
}

float fresnel(vec3 n, vec3 to_eye) { return 0.04 + 0.96 * pow(clamp(1 - dot(n, to_eye), 0, 1), 5); }
