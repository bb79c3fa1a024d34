#version 460

layout(location = 0) flat in vec3 light;
layout(location = 0) out vec4 result;

void main() {
  vec2 offset = gl_PointCoord * 2 - 1;
  float falloff = max(1 - dot(offset, offset), 0);
  result = vec4(light * falloff * falloff * falloff, 0);
}
