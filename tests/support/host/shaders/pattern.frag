#version 460
// A pattern that tests/support/host/scene.cpp can predict.

layout(constant_id = 0) const uint seed = 0;
layout(constant_id = 1) const bool loops = false;
layout(push_constant) uniform Draw { uint steps; };
layout(binding = 0) uniform sampler2D tiles;
layout(binding = 1) readonly buffer Columns { uint columns[]; };
layout(location = 0) out vec4 color;

void main() {
  uint value = packUnorm4x8(textureLod(tiles, gl_FragCoord.xy / 2, 0)) + columns[uint(gl_FragCoord.x)];
  value += seed * uint(gl_FragCoord.y + 1);
  if (loops) {
    for (uint step = 0; step < steps; ++step) value = value * 5 + step;
  }
  color = unpackUnorm4x8(value);
}
