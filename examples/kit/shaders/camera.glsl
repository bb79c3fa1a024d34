// kit::Camera and kit::Instance.

layout(binding = 0, row_major) uniform Camera {
  mat4 view_projection;
  vec4 eye;
} camera;

struct Instance {
  vec4 placement;  // position and size
  vec4 rotation;
  vec4 color;
};

vec3 rotate(vec4 quaternion, vec3 v) {
  return v + 2 * cross(quaternion.xyz, cross(quaternion.xyz, v) + quaternion.w * v);
}

// Whether a sphere reaches into the four sides of the view.
bool in_view(vec3 centre, float radius) {
  mat4 rows = transpose(camera.view_projection);
  for (int side = 0; side < 4; ++side) {
    vec4 plane = rows[3] + rows[side >> 1] * ((side & 1) == 0 ? 1.0 : -1.0);
    if (dot(plane, vec4(centre, 1)) < -radius * length(plane.xyz)) return false;
  }
  return true;
}
