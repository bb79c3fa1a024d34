#version 460
// Each instance is a row of a 32 by 32 grid of patches. Further rows make further grids, each a little higher.

layout(location = 0) out vec3 corner;

void main() {
  int index = 32 * gl_InstanceIndex + (gl_VertexIndex >> 2);
  ivec2 cell = ivec2(index & 31, (index >> 5) & 31) + ivec2(gl_VertexIndex & 1, (gl_VertexIndex >> 1) & 1);
  corner = vec3(cell.x * 0.5 - 8, (index >> 10) / 16.0, cell.y * 0.5 - 9);
}
