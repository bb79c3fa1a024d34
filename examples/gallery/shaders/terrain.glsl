// Ridged mountains around a winding lake, whose surface is at height 0.

#include "noise.glsl"

float ground_height(vec2 p, int octaves) {
  float valley = smoothstep(0, 7, abs(p.x - 0.12 * p.y - 2.5 * sin(0.25 * p.y + 1)));
  vec2 q = p * 0.17 + 11;
  float sum = 0;
  float weight = 1;
  for (int i = 0; i < octaves; ++i) {
    float ridge = 1 - abs(2 * noise(q) - 1);
    sum += weight * (ridge * ridge - 0.3);
    weight *= 0.3 + 0.22 * ridge;
    q = mat2(1.6, 1.2, -1.2, 1.6) * q;
  }
  return (0.5 + 2.2 * valley) * (sum + 0.7) * (0.55 - 0.02 * p.y) - 0.65;
}
