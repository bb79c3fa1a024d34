// Hashes and noise from integer arithmetic, which every driver computes alike.

uint hash(uint x) {
  x = (x ^ (x >> 15)) * 0x9E3779B1u;
  x = (x ^ (x >> 13)) * 0x85EBCA77u;
  return x ^ (x >> 16);
}

// From 0 to 1.
float random(uint seed) { return float(hash(seed) >> 8) / 16777216.0; }
vec3 random3(uint seed) { return vec3((uvec3(hash(seed)) >> uvec3(0, 10, 20)) & 1023u) / 1024.0; }
uint cell_seed(ivec3 cell) { return uint(cell.x * 1619 + cell.y * 31337 + cell.z * 6971711 + 77); }

float noise(vec2 p) {
  ivec3 cell = ivec3(floor(p), 0);
  vec2 t = smoothstep(0, 1, fract(p));
  return mix(mix(random(cell_seed(cell)), random(cell_seed(cell + ivec3(1, 0, 0))), t.x),
             mix(random(cell_seed(cell + ivec3(0, 1, 0))), random(cell_seed(cell + ivec3(1, 1, 0))), t.x), t.y);
}

vec3 rainbow(float t) { return 0.5 + 0.5 * cos(6.2831853 * (t + vec3(0, 0.33, 0.67))); }
