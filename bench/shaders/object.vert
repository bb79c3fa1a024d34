#version 460
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"

layout(push_constant) uniform Sequence { uint index; };
layout(binding = 1) readonly buffer Objects { Instance objects[]; };
layout(location = 0) in vec3 local_position;
layout(location = 1) in vec3 local_normal;
layout(location = 1) out vec3 normal;
layout(location = 2) flat out vec4 color;

void main() {
  Instance object = objects[index];
  normal = rotate(object.rotation, local_normal);
  color = object.color;
  vec3 position = object.placement.xyz + object.placement.w * rotate(object.rotation, local_position);
  gl_Position = camera.view_projection * vec4(position, 1);
}
