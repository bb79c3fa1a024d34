#version 460
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"

layout(location = 0) in vec4 placement;
layout(location = 1) in vec4 rotation;
layout(location = 2) in vec4 color;
layout(location = 0) out Instance flake;

void main() { flake = Instance(placement, rotation, color); }
