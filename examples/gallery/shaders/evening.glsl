// An evening sky, and the haze under it.

const vec3 kSun = vec3(0.6, 0.17, -0.78);

vec3 sky(vec3 ray) {
  float height = max(ray.y, 0);
  float towards = max(dot(ray, kSun), 0);
  vec3 horizon = mix(vec3(0.42, 0.3, 0.38), vec3(1, 0.5, 0.2), pow(towards, 3));
  vec3 color = mix(vec3(0.04, 0.12, 0.34), horizon, exp(-7 * height));
  return color + vec3(1, 0.55, 0.2) * (0.4 * pow(towards, 60) + 2 * pow(towards, 3000));
}

vec3 hazed(vec3 color, vec3 from_eye, float reach) {
  vec3 level = normalize(vec3(from_eye.x, 0, from_eye.z));
  return mix(sky(level), color, exp(-dot(from_eye, from_eye) / (reach * reach)));
}
