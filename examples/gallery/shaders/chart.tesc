#version 460

layout(vertices = 3) out;
layout(location = 0) in vec4 color[];
layout(location = 0) out vec4 control_color[];

void main() {
  control_color[gl_InvocationID] = color[gl_InvocationID];
  gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
  gl_TessLevelOuter[gl_InvocationID] = 4 + gl_PrimitiveID;
  gl_TessLevelInner[0] = 4 + gl_PrimitiveID;
}
