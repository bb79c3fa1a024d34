#version 460

layout(location = 0) in vec2 pixel;
layout(location = 1) in vec4 vertex_color;
layout(location = 0) out vec4 color;

void main() {
  color = vertex_color;
  gl_PointSize = 12;
  gl_Position = vec4(pixel / vec2(480, 270) - 1, 0, 1);
}
