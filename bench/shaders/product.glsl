// One row of a matrix of quantised weights, times a vector. Four invocations share each block of 32 weights.

layout(local_size_x = 32) in;
layout(binding = 1) readonly buffer Vector { vec4 vector[]; };
layout(binding = 2, rgba8) writeonly uniform image2D products;
layout(push_constant) uniform Push {
  uint columns;
  uint first_texel;
};

shared float sums[32];

// The product of a quarter of a block with its part of the vector, whose numbers for the block start at vector[at].
float quarter_product(uint block, uint quarter, uint at);

void main() {
  uint lane = gl_LocalInvocationID.x;
  uint blocks_in_row = columns / 32;
  float sum = 0;
  for (uint column = lane / 4; column < blocks_in_row; column += 8) {
    sum += quarter_product(gl_WorkGroupID.x * blocks_in_row + column, lane % 4, column * 8);
  }
  sums[lane] = sum;
  for (uint half_size = 16; half_size > 0; half_size /= 2) {
    barrier();
    if (lane < half_size) sums[lane] += sums[lane + half_size];
  }
  uint texel = first_texel + gl_WorkGroupID.x;
  if (lane == 0) imageStore(products, ivec2(texel % 64, texel / 64), vec4(0.5 + sums[0] / vec3(64, 128, -256), 1));
}
