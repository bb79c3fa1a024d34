#version 460

layout(binding = 0) uniform sampler2D picture;
layout(location = 0) in vec2 uv;
layout(location = 3) flat in vec4 color;
layout(location = 0) out vec4 result;

void main() { result = color * vec4(texture(picture, uv).rgb, 1); }
