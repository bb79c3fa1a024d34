#version 460
// A spiral at the edge of the Mandelbrot set, lit as a relief.

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0, rgba8) writeonly uniform image2D picture;

shared vec3 samples[8][8];

const int kLimit = 400;

vec2 times(vec2 a, vec2 b) { return vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x); }

vec3 shade(vec2 c, float pixel) {
  vec2 z = vec2(0);
  vec2 slope = vec2(0);
  int steps = 0;
  for (; steps < kLimit && dot(z, z) < 1e4; ++steps) {
    slope = 2 * times(z, slope) + vec2(pixel, 0);
    z = times(z, z) + c;
    if (dot(slope, slope) > 1e18) return vec3(0.01, 0.005, 0.01);
  }
  if (steps == kLimit) return vec3(0.01, 0.005, 0.01);
  float escape = steps - log2(log2(dot(z, z)));
  float edge = length(z) * log(length(z)) / length(slope);
  vec2 downhill = normalize(times(z, vec2(slope.x, -slope.y)));
  vec3 hue = 0.5 + 0.5 * cos(3.1 * log(escape) + vec3(4.1, 4.7, 5.3));
  return hue * hue * (0.72 + 0.28 * dot(downhill, vec2(-0.6, -0.8))) * smoothstep(0, 0.7, sqrt(edge));
}

void main() {
  const float pixel = 0.0043 / 1080;
  uvec2 local = gl_LocalInvocationID.xy;
  vec2 from_centre = vec2(gl_GlobalInvocationID.xy) - vec2(960, 540);
  samples[local.y][local.x] = shade(vec2(-0.7782, 0.1355) + from_centre * pixel, pixel);
  barrier();
  if (((local.x | local.y) & 1) != 0) return;
  vec3 sum = samples[local.y][local.x] + samples[local.y][local.x + 1] + samples[local.y + 1][local.x] +
             samples[local.y + 1][local.x + 1];
  imageStore(picture, ivec2(gl_GlobalInvocationID.xy / 2), vec4(sqrt(sum / 4), 1));
}
