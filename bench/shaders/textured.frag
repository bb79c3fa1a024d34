#version 460
// Each layer is turned and scaled differently: the first is magnified, and the others fall between two mip levels.

layout(push_constant) uniform Layer { float layer; };
layout(binding = 0) uniform sampler2D picture;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
  float kind = mod(layer, 3);
  vec2 axis = vec2(0.8 + 0.55 * kind, 0.1 + 0.6 * kind);
  result = texture(picture, mat2(axis.x, axis.y, -axis.y, axis.x) * (uv * vec2(16.0 / 9.0, 1)) + 0.1 * layer);
}
