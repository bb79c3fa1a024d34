// Local lights, and the grid of clusters that has a bit for each light that may reach into it.

struct Light {
  vec3 position;
  float range;
  vec3 color;
  vec3 direction;
  float cone;  // the cosine at the edge of a spot light's cone, or -1
};

const uint kLightWords = 2;
const uvec3 kClusters = uvec3(30, 17, 16);
const float kClusterPixels = 64;
const float kNearestCluster = 4;
const float kSlicesInOctave = 6;

layout(binding = 1) readonly buffer Lights { Light lights[]; };

uint first_word(uvec3 cluster) {
  return ((cluster.z * kClusters.y + cluster.y) * kClusters.x + cluster.x) * kLightWords;
}
