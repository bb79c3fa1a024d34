#version 460
// A number for each column of pattern.frag.

layout(local_size_x = 10) in;
layout(binding = 0) writeonly buffer Columns { uint columns[]; };

void main() { columns[gl_GlobalInvocationID.x] = gl_GlobalInvocationID.x * 40503; }
