#version 460
// A workgroup adds up 512 numbers, as a tree in shared memory. Its sum goes after the numbers, and into a pixel.

const uint kSize = 256;

layout(local_size_x = kSize) in;
layout(binding = 0) buffer Numbers { float numbers[]; };
layout(binding = 1, rgba8) writeonly uniform image2D picture;
layout(push_constant) uniform Push {
  uint source;
  uint count;
};

shared float sums[kSize];

float number(uint index) { return index < count ? numbers[source + index] : 0; }

void main() {
  uint local = gl_LocalInvocationIndex;
  uint group = gl_WorkGroupID.x;
  sums[local] = number(2 * kSize * group + local) + number(2 * kSize * group + kSize + local);
  barrier();
  for (uint stride = kSize / 2; stride > 0; stride /= 2) {
    if (local < stride) sums[local] += sums[local + stride];
    barrier();
  }
  if (local == 0) {
    numbers[source + count + group] = sums[0];
    imageStore(picture, ivec2(group % 128, group / 128), vec4(0.5 + sums[0] / vec3(64, 512, 4096), 1));
  }
}
