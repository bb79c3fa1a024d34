#version 460
#extension GL_GOOGLE_include_directive : require
#include "bounce.glsl"
#include "rays.glsl"

// Each value makes a shader of its own.
layout(constant_id = 0) const uint kMaterial = 0;
layout(location = 0) rayPayloadInEXT Bounce bounce;
layout(shaderRecordEXT) buffer Record { vec4 tint; };
hitAttributeEXT vec2 weights;

void main() {
  vec3 normal = shape_normal(gl_PrimitiveID, weights, gl_ObjectToWorldEXT);
  vec3 point = gl_ObjectRayOriginEXT + gl_ObjectRayDirectionEXT * gl_HitTEXT;
  vec2 at = kMaterial % 3 == 0 ? point.xy : kMaterial % 3 == 1 ? point.yz : point.zx;
  float grain = 0;
  for (uint octave = 0; octave < 2 + kMaterial % 4; ++octave) grain += noise(at * ((2 + kMaterial % 5) << octave)) / (2 << octave);
  if (kMaterial % 2 == 0) grain = 0.5 + 0.5 * sin(grain * (6 + kMaterial));
  float gloss = pow(max(dot(reflect(gl_WorldRayDirectionEXT, normal), vec3(0.48, 0.8, 0.36)), 0), 4.0 + kMaterial);
  vec3 color = mix(tint.rgb, rainbow(kMaterial / 32.0), grain) * (0.6 + 0.4 * normal.y) + 0.3 * gloss;
  bounce = Bounce(color, gl_HitTEXT, normal);
}
