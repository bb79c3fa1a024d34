#version 460
// A tent filter, from four bilinear samples.

layout(binding = 0) uniform sampler2D source;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
  vec2 reach = 0.75 / vec2(textureSize(source, 0));
  vec3 sum = textureLod(source, uv + reach, 0).rgb + textureLod(source, uv - reach, 0).rgb +
             textureLod(source, uv + reach * vec2(1, -1), 0).rgb + textureLod(source, uv + reach * vec2(-1, 1), 0).rgb;
  result = vec4(sum / 4, 1);
}
