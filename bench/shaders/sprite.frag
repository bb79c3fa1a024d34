#version 460

layout(push_constant) uniform Sprite { layout(offset = 16) vec4 color; };
layout(location = 0) in float shade;
layout(location = 0) out vec4 result;

void main() { result = vec4(color.rgb * shade, 1); }
