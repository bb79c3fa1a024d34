#version 460
// One rectangle of the interface for each instance.

layout(location = 0) in vec4 bounds;
layout(location = 1) in vec4 source;
layout(location = 2) in vec4 widget_color;

layout(location = 0) out vec2 uv;
layout(location = 1) out vec2 from_centre;
layout(location = 2) flat out vec4 shape;  // half the size, the corners' radius and the edge's width
layout(location = 3) flat out vec4 color;

void main() {
  vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
  uv = source.xy + corner * source.zw;
  from_centre = (corner - 0.5) * bounds.zw;
  shape = vec4(bounds.zw / 2, source.xy);
  color = widget_color;
  gl_Position = vec4((bounds.xy + corner * bounds.zw) / vec2(960, 540) - 1, 0, 1);
}
