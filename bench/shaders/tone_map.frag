#version 460
// Adds bloom and a vignette, compresses the range, and grades through a table.

layout(binding = 0) uniform sampler2D picture;
layout(binding = 1) uniform sampler2D bloom;
layout(binding = 2) uniform sampler3D grading;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
  vec3 light = texture(picture, uv).rgb + 0.05 * texture(bloom, uv).rgb;
  light *= 1.6 - dot(uv - 0.5, uv - 0.5);
  vec3 shown = pow(light / (1 + light), vec3(1 / 2.2));
  float size = textureSize(grading, 0).x;
  result = textureLod(grading, (shown * (size - 1) + 0.5) / size, 0);
}
