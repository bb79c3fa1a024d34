#version 460
#extension GL_GOOGLE_include_directive : require
// A workgroup finds the lights of one row of clusters.
#include "camera.glsl"
#include "lights.glsl"

layout(local_size_x = kClusters.x) in;
layout(binding = 2) writeonly buffer Clusters { uint light_bits[]; };

bool reaches(Light light, vec4 plane) { return dot(plane, vec4(light.position, 1)) > -light.range * length(plane.xyz); }

void main() {
  uvec3 cluster = uvec3(gl_LocalInvocationID.x, gl_WorkGroupID.xy);
  mat4 rows = transpose(camera.view_projection);
  vec4 sides = (vec4(cluster.xy, cluster.xy + 1) * kClusterPixels / vec2(1920, 1080).xyxy) * 2 - 1;
  vec2 depths = kNearestCluster * exp2(vec2(cluster.z, cluster.z + 1) / kSlicesInOctave);
  for (uint word = 0; word < kLightWords; ++word) {
    uint bits = 0;
    for (uint bit = 0; bit < 32; ++bit) {
      Light light = lights[word * 32 + bit];
      float depth = dot(rows[3], vec4(light.position, 1));
      bool inside = depth + light.range > depths.x && depth - light.range < depths.y &&
                    reaches(light, rows[0] - sides.x * rows[3]) && reaches(light, sides.z * rows[3] - rows[0]) &&
                    reaches(light, rows[1] - sides.y * rows[3]) && reaches(light, sides.w * rows[3] - rows[1]);
      bits |= uint(inside) << bit;
    }
    light_bits[first_word(cluster) + word] = bits;
  }
}
