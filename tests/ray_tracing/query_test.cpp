#include "tests/ray_tracing/ray_fixture.h"
#include "tests/support/digest.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;

using RayQuery = DeviceTest;

TEST_F(RayQuery, TellsAllAboutTheNearestHit) {
  const kit::Structure bottom = kit::build_structure(
      device(),
      {kit::ray_triangles(device(), {{9, 9, 0}, {9, 8, 0}, {8, 9, 0}}), kit::ray_triangles(device(), wall_corners(3))},
      VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_DATA_ACCESS_BIT_KHR);
  VkAccelerationStructureInstanceKHR near = kit::instance_of(bottom, {{0, -2, 1}, 2}, 5);
  near.instanceCustomIndex = 77;
  const kit::Structure scene = kit::build_scene(device(), {kit::instance_of(bottom, {{0, 0, 50}}), near}, {bottom});
  EXPECT_THAT(run_query(device(), scene, R"(
    rayQueryInitializeEXT(q, scene, 0, 0xff, vec3(0), 3.5, kAhead, 100);
    while (rayQueryProceedEXT(q)) {}
    vec3 corners[3];
    rayQueryGetIntersectionTriangleVertexPositionsEXT(q, true, corners);
    float facts[] = {
      rayQueryGetIntersectionTEXT(q, true), rayQueryGetIntersectionInstanceIdEXT(q, true),
      rayQueryGetIntersectionInstanceCustomIndexEXT(q, true),
      rayQueryGetIntersectionInstanceShaderBindingTableRecordOffsetEXT(q, true),
      rayQueryGetIntersectionGeometryIndexEXT(q, true), rayQueryGetIntersectionPrimitiveIndexEXT(q, true),
      rayQueryGetIntersectionBarycentricsEXT(q, true).x, rayQueryGetIntersectionBarycentricsEXT(q, true).y,
      float(rayQueryGetIntersectionFrontFaceEXT(q, true)), rayQueryGetIntersectionObjectRayOriginEXT(q, true).y,
      rayQueryGetIntersectionObjectRayDirectionEXT(q, true).z, rayQueryGetIntersectionObjectToWorldEXT(q, true)[3].y,
      rayQueryGetIntersectionWorldToObjectEXT(q, true)[3].z, corners[1].x, corners[2].z, rayQueryGetRayTMinEXT(q)};
    for (int i = 0; i < 16; ++i) results[i] = facts[i];)",
                        16),
              ElementsAre(5, 1, 77, 5, 1, 1, 0.25, 0.5, 0, 1, 0.5, -2, -0.5, 3, 2, 3.5));
}

TEST_F(RayQuery, ACopyKeepsTheHitAndHasEnded) {
  GIVES_BAD_INPUT("a load and a store of a ray query");
  const kit::Buffer results = zeroed_buffer(sizeof(Float2));
  dispatch(spirv_assembly(VK_SHADER_STAGE_COMPUTE_BIT, R"(
    OpCapability Shader
    OpCapability RayQueryKHR
    OpExtension "SPV_KHR_ray_query"
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %scene %output
    OpExecutionMode %main LocalSize 1 1 1
    OpDecorate %scene DescriptorSet 0
    OpDecorate %scene Binding 0
    OpDecorate %Output Block
    OpMemberDecorate %Output 0 Offset 0
    OpDecorate %output DescriptorSet 0
    OpDecorate %output Binding 1
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %bool = OpTypeBool
    %uint = OpTypeInt 32 0
    %float = OpTypeFloat 32
    %vec2 = OpTypeVector %float 2
    %vec3 = OpTypeVector %float 3
    %Query = OpTypeRayQueryKHR
    %Scene = OpTypeAccelerationStructureKHR
    %Output = OpTypeStruct %vec2
    %to_query = OpTypePointer Function %Query
    %to_scene = OpTypePointer UniformConstant %Scene
    %to_output = OpTypePointer StorageBuffer %Output
    %to_results = OpTypePointer StorageBuffer %vec2
    %zero = OpConstant %uint 0
    %one = OpConstant %uint 1
    %near = OpConstant %float 0
    %unit = OpConstant %float 1
    %far = OpConstant %float 100
    %origin = OpConstantNull %vec3
    %ahead = OpConstantComposite %vec3 %near %near %unit
    %scene = OpVariable %to_scene UniformConstant
    %output = OpVariable %to_output StorageBuffer
    %main = OpFunction %void None %function
    %entry = OpLabel
    %query = OpVariable %to_query Function
    %copy = OpVariable %to_query Function
    %structure = OpLoad %Scene %scene
    OpRayQueryInitializeKHR %copy %structure %zero %one %origin %near %ahead %far
    OpRayQueryInitializeKHR %query %structure %zero %one %origin %near %ahead %far
    %has_candidate = OpRayQueryProceedKHR %bool %query
    OpRayQueryConfirmIntersectionKHR %query
    %value = OpLoad %Query %query
    OpStore %copy %value
    OpRayQueryInitializeKHR %query %structure %zero %one %origin %near %ahead %far
    %goes_on = OpRayQueryProceedKHR %bool %copy
    %t = OpRayQueryGetIntersectionTKHR %float %copy %one
    %flag = OpSelect %float %goes_on %unit %near
    %both = OpCompositeConstruct %vec2 %t %flag
    %target = OpAccessChain %to_results %output %zero
    OpStore %target %both
    OpReturn
    OpFunctionEnd)"),
           {kit::traced(walls(device(), 1, 0)), kit::storage(results)});
  EXPECT_THAT(results.to_vector<float>(), ElementsAre(1, 0));
}

TEST_F(RayQuery, FlagsAndTheMaskCull) {
  EXPECT_THAT(run_query(device(), walls(device(), 1), R"(
    uint flags[] = {0, gl_RayFlagsCullFrontFacingTrianglesEXT, gl_RayFlagsCullNoOpaqueEXT, 0x200,
                    gl_RayFlagsCullBackFacingTrianglesEXT, gl_RayFlagsCullOpaqueEXT, 0x100, gl_RayFlagsNoOpaqueEXT, 0};
    uint i = gl_LocalInvocationIndex;
    rayQueryInitializeEXT(q, scene, flags[i], i == 8 ? 0x100 : 1, vec3(0), 0, kAhead, 100);
    while (rayQueryProceedEXT(q)) {}
    results[i] = rayQueryGetIntersectionTypeEXT(q, true);)",
                        9, 9),
              ElementsAre(1, 1, 1, 1, 0, 0, 0, 0, 0));
}

TEST_F(RayQuery, CandidatesWaitAcrossBarriersInArraysOfQueries) {
  const std::vector results = run_query(device(), walls(device(), 40, 0), R"(
    rayQueryEXT queries[3];
    uint i = gl_LocalInvocationIndex;
    for (uint k = 0; k < 3; ++k) rayQueryInitializeEXT(queries[k], scene, 0, 0xff, vec3(0), 0, kAhead, 100);
    for (uint step = 0; step < 120; ++step) {
      uint k = (i + step) % 3;
      if (rayQueryProceedEXT(queries[k]) && rayQueryGetIntersectionPrimitiveIndexEXT(queries[k], false) >= i % 30 + k) {
        rayQueryConfirmIntersectionEXT(queries[k]);
      }
      barrier();
    }
    for (uint k = 0; k < 3; ++k) results[3 * i + k] = rayQueryGetIntersectionTEXT(queries[k], true) - (i % 30 + k);)",
                                        120, 40);
  EXPECT_THAT(results, Each(1));
}

TEST_F(RayQuery, ABoxCommitsTheDistanceThatTheShaderGives) {
  const kit::Structure scene =
      scene_of(device(), kit::ray_boxes(device(), {{-1, -1, 6, 1, 1, 8}, {NAN, -1, 0, 1, 1, 9}, {-1, -1, 2, 1, 1, 4}}));
  EXPECT_THAT(run_query(device(), scene, R"(
    rayQueryInitializeEXT(q, scene, 0, 0xff, vec3(0), 0, kAhead, 100);
    while (rayQueryProceedEXT(q)) {
      results[0] += rayQueryGetIntersectionTypeEXT(q, false) + 10 * float(rayQueryGetIntersectionCandidateAABBOpaqueEXT(q));
      rayQueryGenerateIntersectionEXT(q, 3);
    }
    results[1] = rayQueryGetIntersectionTypeEXT(q, true);
    results[2] = rayQueryGetIntersectionPrimitiveIndexEXT(q, true);
    results[3] = rayQueryGetIntersectionTEXT(q, true);)",
                        4),
              ElementsAre(11, 2, 2, 3));
}

TEST_F(RayQuery, ANullStructureIsMissedAndAMissHasHarmlessFacts) {
  open({.robust = true});
  EXPECT_THAT(run_query(device(), {}, R"(
    rayQueryInitializeEXT(q, scene, 0, 0xff, vec3(0), 0, kAhead, 100);
    results[0] = float(rayQueryProceedEXT(q)) + 1;
    results[1] = rayQueryGetIntersectionObjectToWorldEXT(q, true)[0][0] + rayQueryGetIntersectionInstanceIdEXT(q, true);)",
                        2),
              ElementsAre(1, 0));
}

TEST_F(RayQuery, RunsInEveryGraphicsStage) {
  const auto stage = [](VkShaderStageFlagBits bit, int place, const std::string& head, const std::string& body) {
    return ray_shader(bit, head + R"( void main() {
      rayQueryEXT q;
      rayQueryInitializeEXT(q, scene, 0, 0xff, vec3(0), 0.5 + )" +
                               std::to_string(place) + R"(, kAhead, 100);
      rayQueryProceedEXT(q);
      results[)" + std::to_string(place) +
                               "] = rayQueryGetIntersectionTEXT(q, true); " + body + " }");
  };
  const kit::Buffer results = zeroed_buffer(24);
  const std::vector bindings = {kit::traced(walls(device(), 6)), kit::storage(results)};
  const kit::Pass pass = make_pass({.width = 4, .height = 4});
  const kit::Shader fragment =
      stage(VK_SHADER_STAGE_FRAGMENT_BIT, 4, "layout(location = 0) out vec4 color;", "color = vec4(1);");
  draw(pass,
       {.shaders = {stage(VK_SHADER_STAGE_VERTEX_BIT, 0, "", ""),
                    stage(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, 1, "layout(vertices = 1) out;",
                          "gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = 1;"),
                    stage(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, 2, "layout(isolines) in;", ""),
                    stage(VK_SHADER_STAGE_GEOMETRY_BIT, 3, "layout(lines) in; layout(points, max_vertices = 1) out;",
                          "gl_Position = vec4(0.25, 0.25, 0, 1); gl_PointSize = 1; EmitVertex();"),
                    fragment},
        .bindings = bindings,
        .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
        .patch_points = 1},
       1);
  const kit::Shader meshes =
      stage(VK_SHADER_STAGE_MESH_BIT_EXT, 5, "layout(triangles, max_vertices = 3, max_primitives = 1) out;",
            "SetMeshOutputsEXT(0, 0);");
  render(pass, {.shaders = {meshes, fragment}, .bindings = bindings},
         [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawMeshTasksEXT)(commands, 1, 1, 1); });
  EXPECT_THAT(results.to_vector<float>(), ElementsAre(1, 2, 3, 4, 5, 6));
}

// tests/CMakeLists.txt runs this on other instruction sets and numbers of threads too. The digest changes with the
// builder's choices.
TEST_F(RayQuery, CandidatesComeInTheSameOrderEverywhere) {
  const kit::Structure knot =
      kit::build_structure(device(), {kit::ray_shape(device(), kit::make_grid(500, 24, kit::knot_surface), 0)});
  const kit::Structure scene = kit::build_scene(
      device(), {kit::instance_of(knot), kit::instance_of(knot, {{0.1F, 0, 0}, 1.1F, kit::rotation({1, 2, 3}, 0.3F)})},
      {knot});
  const std::vector results = run_query(device(), scene, R"(
    uint i = gl_LocalInvocationIndex;
    rayQueryInitializeEXT(q, scene, 0, 0xff, vec3(0.1, 0.2, -3), 0, vec3((vec2(i % 32, i / 32) - 16) / 64, 1), 100);
    uint sum = 0;
    while (rayQueryProceedEXT(q)) {
      sum = sum * 31 + rayQueryGetIntersectionPrimitiveIndexEXT(q, false) + floatBitsToUint(rayQueryGetIntersectionTEXT(q, false)) +
            floatBitsToUint(rayQueryGetIntersectionBarycentricsEXT(q, false).x);
    }
    results[i] = sum % 1000003;)",
                                        1024, 1024);
  EXPECT_LT(std::ranges::count(results, 0), 600);
  EXPECT_EQ(digest_of(results), "fc8797d1949b933e");
}

}  // namespace
}  // namespace scoria::test
