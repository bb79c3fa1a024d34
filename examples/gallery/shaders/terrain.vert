#version 460
// Each instance is a row of patches. The rows widen and deepen with distance, as the view does.

layout(location = 0) out vec2 corner;

void main() {
  vec2 cell = vec2((gl_VertexIndex >> 2) + (gl_VertexIndex & 1), gl_InstanceIndex + ((gl_VertexIndex >> 1) & 1));
  float away = 2.5 + cell.y * (0.4 + 0.03 * cell.y);
  corner = vec2((cell.x / 16 - 1) * (0.8 * away + 1), -away);
}
