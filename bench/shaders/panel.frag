#version 460
// A rounded rectangle. With a wide edge, it is a shadow.

layout(location = 1) in vec2 from_centre;
layout(location = 2) flat in vec4 shape;
layout(location = 3) flat in vec4 color;
layout(location = 0) out vec4 result;

void main() {
  vec2 past_corner = abs(from_centre) - shape.xy + shape.z;
  float inside = shape.z - length(max(past_corner, 0)) - min(max(past_corner.x, past_corner.y), 0);
  result = color * smoothstep(0, shape.w, inside);
}
