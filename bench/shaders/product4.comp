#version 460
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_shader_16bit_storage : require
#include "product.glsl"

// The low halves of the bytes are weights 0 to 15, and the high halves the rest.
struct Block {
  float16_t scale;
  uint16_t pairs[8];
};
layout(binding = 0) readonly buffer Weights { Block blocks[]; };

float quarter_product(uint block, uint quarter, uint at) {
  uint first = uint(blocks[block].pairs[quarter * 2]);
  uint second = uint(blocks[block].pairs[quarter * 2 + 1]);
  uvec4 bytes = uvec4(first, first >> 8, second, second >> 8);
  float low = dot(vec4(bytes & 15) - 8, vector[at + quarter]);
  float high = dot(vec4(bytes >> 4 & 15) - 8, vector[at + 4 + quarter]);
  return (low + high) * float(blocks[block].scale);
}
