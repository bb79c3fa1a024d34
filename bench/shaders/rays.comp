#version 460
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_ray_query : require
#include "rays.glsl"

// bench/embree.cpp does the same.
layout(local_size_x = 8, local_size_y = 8) in;

const vec3 kSun = vec3(0.48, 0.8, 0.36);

void main() {
  uvec2 pixel = gl_GlobalInvocationID.xy;
  vec3 direction = camera_ray(pixel + 0.5);
  vec3 color = vec3(0.2, 0.3, 0.45);
  rayQueryEXT query;
  rayQueryInitializeEXT(query, scene, gl_RayFlagsOpaqueEXT, 0xff, camera.eye.xyz, 0, direction, 100);
  while (rayQueryProceedEXT(query)) {}
  if (rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT) {
    vec3 normal = shape_normal(rayQueryGetIntersectionPrimitiveIndexEXT(query, true),
                               rayQueryGetIntersectionBarycentricsEXT(query, true),
                               rayQueryGetIntersectionObjectToWorldEXT(query, true));
    vec3 point = camera.eye.xyz + direction * rayQueryGetIntersectionTEXT(query, true) + normal * 0.002;

    rayQueryInitializeEXT(query, scene, gl_RayFlagsOpaqueEXT | gl_RayFlagsTerminateOnFirstHitEXT, 0xff, point, 0, kSun, 100);
    while (rayQueryProceedEXT(query)) {}
    bool is_lit = rayQueryGetIntersectionTypeEXT(query, true) == gl_RayQueryCommittedIntersectionNoneEXT;

    vec3 scattered = scatter(normal, random3(pixel.y * 4096 + pixel.x).xy);
    rayQueryInitializeEXT(query, scene, gl_RayFlagsOpaqueEXT, 0xff, point, 0, scattered, 100);
    while (rayQueryProceedEXT(query)) {}
    bool is_open = rayQueryGetIntersectionTypeEXT(query, true) == gl_RayQueryCommittedIntersectionNoneEXT;
    float room = is_open ? 1 : min(rayQueryGetIntersectionTEXT(query, true), 1);
    color = vec3(0.7, 0.55, 0.4) * (is_lit ? max(dot(normal, kSun), 0) : 0) + vec3(0.2, 0.25, 0.3) * room;
  }
  imageStore(picture, ivec2(pixel), vec4(color, 1));
}
