#version 460
// A separable 9 by 9 Gaussian blur. A workgroup loads its tile and a border once, and blurs along rows, then columns.

const int kTile = 16;
const int kRadius = 4;
const int kSpan = kTile + 2 * kRadius;
const float kWeights[kRadius + 1] = float[](0.2042, 0.1802, 0.1238, 0.0663, 0.0276);

layout(local_size_x = kTile, local_size_y = kTile) in;
layout(binding = 0, rgba8) readonly uniform image2D source;
layout(binding = 1, rgba8) writeonly uniform image2D result;

shared vec4 texels[kSpan][kSpan];
shared vec4 rows[kSpan][kTile];

void main() {
  ivec2 size = imageSize(source);
  ivec2 corner = ivec2(gl_WorkGroupID.xy) * kTile - kRadius;
  ivec2 local = ivec2(gl_LocalInvocationID.xy);
  for (int i = int(gl_LocalInvocationIndex); i < kSpan * kSpan; i += kTile * kTile) {
    ivec2 p = ivec2(i % kSpan, i / kSpan);
    texels[p.y][p.x] = imageLoad(source, clamp(corner + p, ivec2(0), size - 1));
  }
  barrier();
  for (int y = local.y; y < kSpan; y += kTile) {
    vec4 sum = vec4(0);
    for (int i = -kRadius; i <= kRadius; ++i) sum += kWeights[abs(i)] * texels[y][local.x + kRadius + i];
    rows[y][local.x] = sum;
  }
  barrier();
  vec4 sum = vec4(0);
  for (int i = -kRadius; i <= kRadius; ++i) sum += kWeights[abs(i)] * rows[local.y + kRadius + i][local.x];
  if (all(lessThan(gl_GlobalInvocationID.xy, uvec2(size)))) imageStore(result, ivec2(gl_GlobalInvocationID.xy), sum);
}
