#version 460
// The product of two square matrices. A workgroup brings a tile of each into shared memory at a time.

const uint kTile = 16;

layout(local_size_x = kTile, local_size_y = kTile) in;
layout(binding = 0) readonly buffer Left { float left[]; };
layout(binding = 1) readonly buffer Right { float right[]; };
layout(binding = 2, rgba8) writeonly uniform image2D product;
layout(push_constant) uniform Push { uint size; };

shared float left_tile[kTile][kTile];
shared float right_tile[kTile][kTile];

void main() {
  uvec2 local = gl_LocalInvocationID.xy;
  uvec2 at = gl_GlobalInvocationID.xy;
  float sum = 0;
  for (uint start = 0; start < size; start += kTile) {
    left_tile[local.y][local.x] = left[at.y * size + start + local.x];
    right_tile[local.y][local.x] = right[(start + local.y) * size + at.x];
    barrier();
    for (uint k = 0; k < kTile; ++k) sum += left_tile[local.y][k] * right_tile[k][local.x];
    barrier();
  }
  imageStore(product, ivec2(at), vec4(0.5 + sum / vec3(16, 32, -64), 1));
}
