#version 460
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_shader_16bit_storage : require
#extension GL_EXT_shader_8bit_storage : require
#include "product.glsl"

struct Block {
  float16_t scale;
  int8_t weights[32];
};
layout(binding = 0) readonly buffer Weights { Block blocks[]; };

vec4 four_weights(uint block, uint first) {
  return vec4(int(blocks[block].weights[first]), int(blocks[block].weights[first + 1]),
              int(blocks[block].weights[first + 2]), int(blocks[block].weights[first + 3]));
}

float quarter_product(uint block, uint quarter, uint at) {
  float sum = dot(four_weights(block, quarter * 8), vector[at + quarter * 2]) +
              dot(four_weights(block, quarter * 8 + 4), vector[at + quarter * 2 + 1]);
  return sum * float(blocks[block].scale);
}
