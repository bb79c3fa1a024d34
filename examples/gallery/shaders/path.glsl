// What a ray of the path tracer comes back with.
#extension GL_EXT_ray_tracing : require

struct Surface {
  vec3 color;  // of the sky, for a miss
  float distance;
  vec3 normal;
  float finish;
};

// A material's colour, and then one of these.
const float kMatt = 0;
const float kMetal = 1;
const float kGlass = 2;

const vec3 kSun = normalize(vec3(-0.7, 0.62, 0.35));
