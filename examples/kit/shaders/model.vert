#version 460
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"

layout(location = 0) in vec3 local_position;
layout(location = 1) in vec3 local_normal;
layout(location = 2) in vec2 local_uv;
layout(location = 3) in vec4 placement;
layout(location = 4) in vec4 rotation;
layout(location = 5) in vec4 instance_color;

layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) flat out vec4 color;
layout(location = 3) out vec2 uv;

void main() {
  position = placement.xyz + placement.w * rotate(rotation, local_position);
  normal = rotate(rotation, local_normal);
  color = instance_color;
  uv = local_uv;
  gl_Position = camera.view_projection * vec4(position, 1);
}
