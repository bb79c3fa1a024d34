#version 460
#extension GL_GOOGLE_include_directive : require
#include "path.glsl"

layout(location = 0) rayPayloadInEXT Surface surface;
layout(shaderRecordEXT) buffer Record { vec4 material; };

void main() {
  vec3 normal = normalize(gl_ObjectRayOriginEXT + gl_ObjectRayDirectionEXT * gl_HitTEXT);
  surface = Surface(material.rgb, gl_HitTEXT, normal, material.a);
}
