#version 460
#extension GL_GOOGLE_include_directive : require
// One sequence for each lot. The first instance is the ground of the lot, and the others are the tiers of its building.
#include "camera.glsl"
#include "noise.glsl"

struct Sequence {
  float x, z, half_width, height, seed;
  uint index_count, instance_count, first_index, vertex_offset, first_instance;
};

layout(local_size_x = 64) in;
layout(binding = 1) writeonly buffer Sequences { Sequence sequences[]; };

void main() {
  uint lot = gl_GlobalInvocationID.y * 64 + gl_GlobalInvocationID.x;
  vec2 place = (vec2(gl_GlobalInvocationID.xy) - vec2(19, 44)) * 1.2;
  vec3 luck = random3(lot + 1);
  float downtown = exp(-0.007 * dot(place, place));
  float height = 0.25 + 0.8 * luck.x * luck.x + 8 * downtown * pow(luck.y, 4);
  bool street = gl_GlobalInvocationID.x % 6 == 2 || gl_GlobalInvocationID.y % 8 == 3;
  uint instances = street ? 1 : height > 2 ? 4 : 2;
  if (!in_view(vec3(place.x, height / 2, place.y), height + 1)) instances = 0;
  sequences[lot] = Sequence(place.x, place.y, 0.33 + 0.17 * luck.z, height, lot, 36, instances, 0, 0, 0);
}
