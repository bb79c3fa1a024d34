#version 460

layout(location = 1) in vec3 normal;
layout(location = 2) flat in vec4 color;
layout(location = 0) out vec4 result;

void main() { result = vec4(color.rgb * (0.2 + 0.8 * max(dot(normalize(normal), vec3(0.48, 0.64, 0.6)), 0)), 1); }
