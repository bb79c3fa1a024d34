#version 460
// Makes a ring of colours, each averaged with its neighbour.

layout(constant_id = 0) const bool kHasBarrier = true;
layout(constant_id = 1) const bool kReturnsBeforeBarrier = false;
layout(constant_id = 2) const bool kDividesIntegers = false;

const uint kSize = 64;
layout(local_size_x = kSize) in;
layout(binding = 0) writeonly buffer Palette { vec4 colors[]; } palette;

shared vec3 hues[kSize];

void main() {
  uint i = gl_LocalInvocationIndex;
  float turn = kDividesIntegers ? float(i / kSize) : float(i) / kSize;
  hues[i] = 0.5 + 0.45 * cos(6.2831853 * (turn + vec3(0, 0.33, 0.67)));
  if (kReturnsBeforeBarrier && i >= 40) return;
  if (kHasBarrier) barrier();
  vec3 next = hues[(i + 1) % kSize];
  palette.colors[i] = vec4((hues[i] + next) / 2, 1);
}
