#extension GL_EXT_ray_tracing : require

struct Bounce {
  vec3 color;
  float distance;  // negative for a miss
  vec3 normal;
};
