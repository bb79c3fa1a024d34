#version 460

layout(push_constant) uniform Layer { float layer; };
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
  vec3 tint = fract(layer * vec3(0.37, 0.61, 0.83) + 0.2);
  result = vec4(mix(tint, tint.brg, uv.x), 0.2 + 0.3 * uv.y);
}
