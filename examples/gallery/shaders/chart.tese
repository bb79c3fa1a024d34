#version 460

layout(triangles) in;
layout(location = 0) in vec4 control_color[];
layout(location = 0) out vec4 color;

void main() {
  color = mat3x4(control_color[0], control_color[1], control_color[2]) * gl_TessCoord;
  gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
}
