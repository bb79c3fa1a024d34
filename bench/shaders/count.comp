#version 460
// Each invocation counts the times that it has run.

layout(local_size_x = 64) in;
layout(binding = 0) buffer Counts { uint counts[]; };

void main() { ++counts[gl_GlobalInvocationID.x]; }
