#version 460

layout(push_constant) uniform Sprite { vec4 placement; };
layout(location = 0) in vec2 corner;
layout(location = 0) out float shade;

void main() {
  shade = 0.8 + 0.2 * corner.x;
  vec2 turned = mat2(placement.z, placement.w, -placement.w, placement.z) * corner;
  gl_Position = vec4(placement.xy + turned * vec2(9.0 / 16.0, 1), 0, 1);
}
