#version 460

layout(binding = 0) uniform sampler2D light;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;

void main() { result = vec4(1 - exp(-2.2 * texture(light, uv).rgb - vec3(0.001, 0.0015, 0.004)), 1); }
