// Rays, binding tables and acceleration structures.
#include "tests/checks/check_fixture.h"
#include "tests/ray_tracing/ray_fixture.h"

namespace scoria::test {
namespace {

class RayCheck : public CheckTest {
 protected:
  // 40 rays. `i` is the launch id.
  Texts findings_of(const kit::Structure& scene, const std::string& arguments, const std::string& on_hit = "") {
    const kit::Shader generation = rgen(
        "layout(location = 0) rayPayloadEXT float value; void main() { uint i = gl_LaunchIDEXT.x; traceRayEXT(scene, "
        "0, 0xff, " +
        arguments + ", 0); }");
    const std::string incoming = "layout(location = 0) rayPayloadInEXT float value; void main() { ";
    run_rays(device(), scene, {generation, {{{rmiss(incoming + "}")}}}, {{{rchit(incoming + on_hit + "}")}}}}, 1,
             {40, 1, 1});
    return findings();
  }
};

TEST_F(RayCheck, ACorrectTraceHasNoFinding) {
  EXPECT_THAT(findings_of(walls(device(), 1), "0, 0, 0, vec3(i / 10, 0, 0), 0, kAhead, 100"), IsEmpty());
}

TEST_F(RayCheck, AnIndexPastItsTableIsNamed) {
  EXPECT_THAT(findings_of(walls(device(), 1), "i / 35, 0, 0, vec3(0), 0, kAhead, 100"),
              is_finding("binding-table", {"index 1 is past the 1 records of the hit table", "ray generation shader",
                                           "launch id (35, 0, 0)", "(vkCmdTraceRaysKHR)", "count: 5"}));
  EXPECT_THAT(findings_of(walls(device(), 1), "0, 0, 9000, vec3(0), 0, -kAhead, 100"),
              is_finding("binding-table", {"index 9000", "miss table"}));
}

TEST_F(RayCheck, ARayThatIsNotFiniteOrRunsBackwardIsNamed) {
  EXPECT_THAT(findings_of(walls(device(), 1), "0, 0, 0, vec3(0), 0, normalize(kAhead * (float(i) - 21)), 100"),
              is_finding("invalid-ray", {"the ray's direction.", " is NaN", "launch id (21, 0, 0)"}));
  run_query(device(), walls(device(), 1),
            "rayQueryInitializeEXT(q, scene, 0, 1, vec3(0), 5, kAhead, 2); results[0] = float(rayQueryProceedEXT(q));",
            1);
  EXPECT_THAT(findings(), is_finding("invalid-ray", {"from t = 5 to 2", "compute shader"}));
}

TEST_F(RayCheck, RecursionPastThePipelinesLimitIsNamed) {
  EXPECT_THAT(findings_of(walls(device(), 1), "0, 0, 0, vec3(0), 0, kAhead, 100",
                          "traceRayEXT(scene, 0, 0xff, 0, 0, 0, vec3(0), 0, kAhead, 100, 0);"),
              is_finding("ray-recursion", {"at depth 2, and maxPipelineRayRecursionDepth is 1", "closest-hit shader"}));
}

TEST_F(RayCheck, ADestroyedBottomLevelIsNamedAndNotEntered) {
  const kit::Structure scene = [&] {
    const kit::Structure bottom = kit::build_structure(device(), {kit::ray_triangles(device(), wall_corners(1))});
    return kit::build_scene(device(), {kit::instance_of(bottom)}, {});
  }();
  EXPECT_EQ(distance_ahead(device(), scene), -1);
  EXPECT_THAT(findings(), is_finding("structure-destroyed", {"has been destroyed"}));
}

TEST_F(RayCheck, ADestroyedTopLevelIsNamedByItsDescriptor) {
  kit::Structure scene = walls(device(), 1);
  name(VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, scene.handle, "world");
  const kit::Pipeline pipeline =
      kit::make_compute(device(),
                        ray_shader(VK_SHADER_STAGE_COMPUTE_BIT,
                                   "void main() { rayQueryEXT q; rayQueryInitializeEXT(q, scene, 0, 1, vec3(0), 0, "
                                   "kAhead, 9); rayQueryProceedEXT(q); }"),
                        {kit::traced({scene.handle})});
  scene = {};
  run_with(pipeline, 0U);
  EXPECT_THAT(findings(), is_finding("descriptor-destroyed", {"acceleration structure \"world\""}));
}

TEST_F(RayCheck, ABuildThatFailsSaysWhy) {
  kit::RayGeometry wild = kit::ray_triangles(device(), wall_corners(1));
  wild.info.geometry.triangles.vertexData.deviceAddress = 0x1230;
  kit::build_structure(device(), {wild});
  EXPECT_THAT(findings(),
              is_finding("structure-command", {"outside device memory", "vkCmdBuildAccelerationStructuresKHR"}));
}

}  // namespace
}  // namespace scoria::test
