// What the tests of rays on a device share.
#pragma once

#include <gmock/gmock.h>

#include <string>

#include "examples/kit/ray_pipeline.h"
#include "examples/kit/structures.h"
#include "tests/support/fixture.h"

namespace scoria::test {

// The source sees `scene`, and `results` to write to.
inline kit::Shader ray_shader(VkShaderStageFlagBits stage, const std::string& source) {
  const bool traces = stage >= VK_SHADER_STAGE_RAYGEN_BIT_KHR;
  return recent_glsl(
      stage, std::string(traces ? "#extension GL_EXT_ray_tracing : require\n" : "") +
                 (stage == VK_SHADER_STAGE_MESH_BIT_EXT ? "#extension GL_EXT_mesh_shader : require\n" : "") + R"(
    #extension GL_EXT_ray_query : require
    #extension GL_EXT_ray_tracing_position_fetch : require
    #extension GL_KHR_shader_subgroup_ballot : require
    layout(binding = 0) uniform accelerationStructureEXT scene;
    layout(binding = 1) buffer Results { float results[]; };
    const vec3 kAhead = vec3(0, 0, 1);
    )" + source);
}

inline kit::Shader rgen(const std::string& source) { return ray_shader(VK_SHADER_STAGE_RAYGEN_BIT_KHR, source); }
inline kit::Shader rint(const std::string& source) { return ray_shader(VK_SHADER_STAGE_INTERSECTION_BIT_KHR, source); }
inline kit::Shader rahit(const std::string& source) { return ray_shader(VK_SHADER_STAGE_ANY_HIT_BIT_KHR, source); }
inline kit::Shader rchit(const std::string& source) { return ray_shader(VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, source); }
inline kit::Shader rmiss(const std::string& source) { return ray_shader(VK_SHADER_STAGE_MISS_BIT_KHR, source); }
inline kit::Shader rcall(const std::string& source) { return ray_shader(VK_SHADER_STAGE_CALLABLE_BIT_KHR, source); }

// Triangle i is at z = i + 1, and holds the point x = y = 0. Rays along kAhead meet their backs.
inline std::vector<kit::Vec3> wall_corners(int count) {
  std::vector<kit::Vec3> corners;
  for (int i = 1; i <= count; ++i) {
    const auto z = static_cast<float>(i);
    corners.insert(corners.end(), {{-1, -1, z}, {3, -1, z}, {-1, 3, z}});
  }
  return corners;
}

inline kit::Structure scene_of(const kit::Device& device, const kit::RayGeometry& geometry) {
  const kit::Structure bottom = kit::build_structure(device, {geometry});
  return kit::build_scene(device, {kit::instance_of(bottom)}, {bottom});
}

inline kit::Structure walls(const kit::Device& device, int count, VkGeometryFlagsKHR flags = kit::kOpaqueGeometry) {
  return scene_of(device, kit::ray_triangles(device, wall_corners(count), flags));
}

// Each of these runs on `scene`, and returns the first `count` results.

// `body` is that of main(), and sees a ray query `q`.
inline std::vector<float> run_query(const kit::Device& device, const kit::Structure& scene, const std::string& body,
                                    size_t count, uint32_t invocations = 1) {
  const kit::Buffer results = kit::make_buffer(device, 4 * count);
  const kit::Shader shader =
      ray_shader(VK_SHADER_STAGE_COMPUTE_BIT, "layout(local_size_x = " + std::to_string(invocations) +
                                                  ") in; void main() { rayQueryEXT q; " + body + " }");
  kit::run(device, [&](kit::Commands& commands) {
    commands.bind(kit::make_compute(device, shader, {kit::traced(scene), kit::storage(results)}));
    vkCmdDispatch(commands, 1, 1, 1);
    commands.barrier();
  });
  return results.to_vector<float>();
}

inline std::vector<float> run_rays(const kit::Device& device, const kit::Structure& scene, kit::RayDesc desc,
                                   size_t count, VkExtent3D size = {1, 1, 1}) {
  const kit::Buffer results = kit::make_buffer(device, 4 * count);
  desc.bindings = {kit::traced(scene), kit::storage(results)};
  const kit::RayPipeline pipeline = kit::make_ray_pipeline(device, desc);
  kit::run(device, [&](kit::Commands& commands) {
    commands.bind(pipeline);
    pipeline.trace(commands, size.width, size.height, size.depth);
    commands.barrier();
  });
  return results.to_vector<float>();
}

// From z = 0 along kAhead. -1 for a miss.
inline float distance_ahead(const kit::Device& device, const kit::Structure& scene) {
  return run_query(device, scene, R"(
    rayQueryInitializeEXT(q, scene, 0, 0xff, vec3(0), 0, kAhead, 100);
    while (rayQueryProceedEXT(q)) {}
    results[0] = rayQueryGetIntersectionTypeEXT(q, true) != 0 ? rayQueryGetIntersectionTEXT(q, true) : -1;)",
                   1)[0];
}

}  // namespace scoria::test
