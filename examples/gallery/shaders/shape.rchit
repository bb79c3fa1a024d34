#version 460
#extension GL_GOOGLE_include_directive : require
#include "path.glsl"
#include "rays.glsl"

layout(location = 0) rayPayloadInEXT Surface surface;
layout(shaderRecordEXT) buffer Record { vec4 material; };
hitAttributeEXT vec2 weights;

void main() {
  surface = Surface(material.rgb, gl_HitTEXT, shape_normal(gl_PrimitiveID, weights, gl_ObjectToWorldEXT), material.a);
}
