#include "tests/ray_tracing/ray_fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;

using RayPipeline = DeviceTest;

constexpr const char* kIncoming =
    "layout(location = 0) rayPayloadInEXT vec2 value; layout(shaderRecordEXT) buffer Record { vec4 data; };";

// Results 2i and 2i + 1 are the payload of launch id i, whose ray `arguments` describe.
kit::Shader tracing(const std::string& arguments = "0, 0xff, 0, 0, 0, vec3(0), 0, kAhead") {
  return rgen(R"(layout(location = 0) rayPayloadEXT vec2 value;
    void main() {
      uint i = gl_LaunchIDEXT.x;
      value = vec2(0);
      traceRayEXT(scene, )" +
              arguments + R"(, 100, 0);
      results[2 * i] = value.x;
      results[2 * i + 1] = value.y;
    })");
}

kit::ShaderGroup hit_with(float data) {
  return {{rchit(kIncoming + std::string("void main() { value = vec2(data.x, gl_HitTEXT); }"))}, {data}};
}

kit::ShaderGroup miss_with(float data) {
  return {{rmiss(kIncoming + std::string("void main() { value = vec2(data.x, gl_RayTmaxEXT); }"))}, {data}};
}

TEST_F(RayPipeline, EachLaunchIdRunsOnce) {
  const kit::Shader count = rgen(R"(void main() {
    results[(gl_LaunchIDEXT.z * gl_LaunchSizeEXT.y + gl_LaunchIDEXT.y) * gl_LaunchSizeEXT.x + gl_LaunchIDEXT.x] += 1; })");
  for (const VkExtent3D size : {VkExtent3D{1, 1, 1}, {1030, 1, 1}, {1, 1030, 1}, {1, 2, 515}, {67, 19, 3}}) {
    EXPECT_THAT(run_rays(device(), walls(device(), 1), {count}, size_t{size.width} * size.height * size.depth, size),
                Each(1));
  }
}

TEST_F(RayPipeline, TheInstanceTheGeometryAndTheRayChooseTheRecord) {
  const kit::Structure bottom = kit::build_structure(
      device(),
      {kit::ray_triangles(device(), {{9, 9, 0}, {9, 8, 0}, {8, 9, 0}}), kit::ray_triangles(device(), wall_corners(2))});
  const kit::Structure scene = kit::build_scene(device(), {kit::instance_of(bottom, {}, 1)}, {bottom});
  const kit::RayDesc desc = {tracing("0, 0xff, i, 2, i - 2, vec3(0), 0, i < 2 ? kAhead : -kAhead"),
                             {miss_with(20), miss_with(21)},
                             {hit_with(10), hit_with(11), hit_with(12), hit_with(13), hit_with(14)}};
  EXPECT_THAT(run_rays(device(), scene, desc, 8, {4, 1, 1}), ElementsAre(13, 1, 14, 1, 20, 100, 21, 100));
}

TEST_F(RayPipeline, AnAnyHitShaderIgnoresAcceptsOrEnds) {
  const kit::ShaderGroup group = {{rahit(kIncoming + std::string(R"(void main() {
      value.x += 1;
      if (gl_LaunchIDEXT.x == 2) terminateRayEXT;
      if (gl_LaunchIDEXT.x == 0 || gl_PrimitiveID < 2) ignoreIntersectionEXT; })")),
                                   rchit(kIncoming + std::string("void main() { value.y = gl_HitTEXT; }"))}};
  EXPECT_THAT(run_rays(device(), walls(device(), 5, 0), {tracing(), {}, {group}}, 6, {3, 1, 1}),
              ElementsAre(5, 0, 3, 3, 1, 1));
}

TEST_F(RayPipeline, AnIntersectionShaderReportsHitsWithTheirAttributes) {
  const std::string attributes = "hitAttributeEXT vec3 mark;";
  const kit::ShaderGroup group = {
      {rint(attributes + R"(void main() {
      float distances[] = {7, 5, 6, 3, 200};
      for (int i = 0; i < 5; ++i) {
        mark = vec3(0, 0, 10 * i);
        results[2 + i] = reportIntersectionEXT(distances[i], i) ? gl_RayTmaxEXT : -1;
      } })"),
       rahit(kIncoming + attributes + "void main() { if (mark.z == 30) ignoreIntersectionEXT; }"),
       rchit(kIncoming + attributes + "void main() { value = vec2(mark.z + gl_HitKindEXT, gl_HitTEXT); }")}};
  const kit::Structure scene = scene_of(device(), kit::ray_boxes(device(), {{-1, -1, 1, 1, 1, 9}}, 0));
  EXPECT_THAT(run_rays(device(), scene, {tracing(), {}, {group}}, 7), ElementsAre(11, 5, 7, 5, -1, -1, -1));
}

TEST_F(RayPipeline, RaysRecurseToTheLimitInEachLaneAlone) {
  const kit::ShaderGroup onward = {{rchit(kIncoming + std::string(R"(void main() {
      float own = gl_RayTminEXT;
      value.x += 1;
      if (value.x <= gl_LaunchIDEXT.x % 31) traceRayEXT(scene, 0, 0xff, 0, 0, 0, vec3(0), gl_HitTEXT, kAhead, 100, 0);
      value.y += own; })"))}};
  const std::vector results = run_rays(device(), walls(device(), 40),
                                       {.generation = tracing(), .hits = {onward}, .recursion = 31}, 1200, {600, 1, 1});
  for (size_t i = 0; i < 600; ++i) {
    const size_t depth = i % 31 + 1;
    const size_t sum = depth * (depth - 1) / 2;
    ASSERT_THAT(std::span(results).subspan(2 * i, 2), ElementsAre(depth, sum)) << i;
  }
}

TEST_F(RayPipeline, CallablesCallEachOther) {
  const std::string data = "layout(location = 0) callableDataInEXT struct { double product; uint n; } work;";
  const kit::Shader start = rgen(R"(layout(location = 0) callableDataEXT struct { double product; uint n; } work;
    void main() { work.product = 1; work.n = gl_LaunchIDEXT.x; executeCallableEXT(work.n % 2, 0); results[gl_LaunchIDEXT.x] = float(work.product); })");
  const kit::Shader even =
      rcall(data + "void main() { if (work.n == 0) return; work.product *= work.n--; executeCallableEXT(1, 0); }");
  const kit::Shader odd = rcall(data + "void main() { work.product *= work.n--; executeCallableEXT(0, 0); }");
  EXPECT_THAT(
      run_rays(device(), walls(device(), 1), {.generation = start, .callables = {{{even}}, {{odd}}}}, 6, {6, 1, 1}),
      ElementsAre(1, 1, 2, 6, 24, 120));
}

TEST_F(RayPipeline, EndlessCallsLoseTheDeviceAndNotTheProcess) {
  GIVES_BAD_INPUT("callables that never end");
  open({.on_error = [](const char*) {}});
  const kit::Shader start =
      rgen("layout(location = 0) callableDataEXT float x; void main() { executeCallableEXT(0, 0); }");
  const kit::Shader again =
      rcall("layout(location = 0) callableDataInEXT float x; void main() { executeCallableEXT(0, 0); }");
  EXPECT_THROW(run_rays(device(), walls(device(), 1), {.generation = start, .callables = {{{again}}}}, 1), kit::Error);
}

TEST_F(RayPipeline, NeighboursThatMeetDifferentShadersAreRegroupedIntoFullVectors) {
  kit::RayDesc desc = {tracing("0, 0xff, i % 8, 0, 0, vec3(0), 0, kAhead")};
  for (uint32_t material = 0; material < 8; ++material) {
    desc.hits.push_back({{rchit(kIncoming + std::string(R"(layout(constant_id = 0) const uint kMaterial = 0;
      void main() { value = vec2(subgroupBallotBitCount(subgroupBallot(true)), 16 + kMaterial - gl_LaunchIDEXT.x % 8); })"))}});
    desc.hits.back().shaders[0].constants = {material};
  }
  EXPECT_THAT(run_rays(device(), walls(device(), 1), desc, 1024, {512, 1, 1}), Each(16));
}

TEST_F(RayPipeline, ALargerPayloadThanTheCallersReachesNothingElse) {
  GIVES_BAD_INPUT("payloads that differ");
  const kit::Shader greedy = rmiss(
      "layout(location = 0) rayPayloadInEXT float many[500]; void main() { for (int i = 0; i < 500; ++i) many[i] = i; "
      "}");
  EXPECT_THAT(run_rays(device(), walls(device(), 1), {tracing("0, 0, 0, 0, 0, vec3(0), 0, kAhead"), {{{greedy}}}}, 2),
              ElementsAre(0, 1));
}

TEST_F(RayPipeline, ALibrarysHandlesServeThePipelineThatLinksIt) {
  VkPhysicalDevicePipelineLibraryGroupHandlesFeaturesEXT handles = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_LIBRARY_GROUP_HANDLES_FEATURES_EXT};
  open({.extensions = {VK_KHR_PIPELINE_LIBRARY_EXTENSION_NAME, VK_EXT_PIPELINE_LIBRARY_GROUP_HANDLES_EXTENSION_NAME},
        .more_features = &handles});
  const kit::Buffer results = zeroed_buffer(8);
  const std::vector bindings = {kit::traced(walls(device(), 1)), kit::storage(results)};
  const VkRayTracingPipelineInterfaceCreateInfoKHR sizes = {
      VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_INTERFACE_CREATE_INFO_KHR, nullptr, 8, 8};
  const kit::RayPipeline library = kit::make_ray_pipeline(
      device(), {.generation = tracing(), .hits = {hit_with(6)}, .bindings = bindings, .adjust = [&](auto& info) {
                   info.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
                   info.pLibraryInterface = &sizes;
                 }});
  const VkPipelineLibraryCreateInfoKHR linked = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr, 1,
                                                 &library.handle};
  const kit::RayPipeline whole = kit::make_ray_pipeline(
      device(), {.generation = rgen("void main() {}"), .bindings = bindings, .adjust = [&](auto& info) {
                   info.pLibraryInfo = &linked;
                   info.pLibraryInterface = &sizes;
                 }});
  run([&](kit::Commands& commands) {
    commands.bind(whole);
    library.trace(commands, 1);
  });
  EXPECT_THAT(results.to_vector<float>(), ElementsAre(6, 1));
}

TEST_F(RayPipeline, IndirectAndGeneratedTracesReadTheirBuffer) {
  const kit::Buffer results = zeroed_buffer(16);
  const kit::RayPipeline pipeline =
      kit::make_ray_pipeline(device(), {.generation = rgen("void main() { results[gl_LaunchIDEXT.x] += 1; }"),
                                        .bindings = {kit::traced(walls(device(), 1)), kit::storage(results)}});
  const VkStridedDeviceAddressRegionKHR& generation = pipeline.regions[0];
  const kit::Buffer size = buffer<VkTraceRaysIndirectCommandKHR>({{1, 1, 1}});
  VkTraceRaysIndirectCommand2KHR whole[2] = {{generation.deviceAddress, generation.size},
                                             {generation.deviceAddress, generation.size}};
  for (uint32_t i = 0; i < 2; ++i) std::tie(whole[i].width, whole[i].height, whole[i].depth) = std::tuple(2 + i, 1, 1);
  const kit::Buffer stream = kit::make_buffer(device(), sizeof whole, whole);

  const VkIndirectCommandsLayoutTokenEXT token = {VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT, nullptr,
                                                  VK_INDIRECT_COMMANDS_TOKEN_TYPE_TRACE_RAYS2_EXT};
  const VkIndirectCommandsLayoutCreateInfoEXT layout = {VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_CREATE_INFO_EXT,
                                                        nullptr,
                                                        0,
                                                        VK_SHADER_STAGE_RAYGEN_BIT_KHR,
                                                        sizeof whole[0],
                                                        VK_NULL_HANDLE,
                                                        1,
                                                        &token};
  const VkGeneratedCommandsPipelineInfoEXT bound = {VK_STRUCTURE_TYPE_GENERATED_COMMANDS_PIPELINE_INFO_EXT, nullptr,
                                                    pipeline};
  VkGeneratedCommandsInfoEXT generated = {.sType = VK_STRUCTURE_TYPE_GENERATED_COMMANDS_INFO_EXT,
                                          .pNext = &bound,
                                          .shaderStages = VK_SHADER_STAGE_RAYGEN_BIT_KHR,
                                          .indirectAddress = stream.address + sizeof whole[0],
                                          .indirectAddressSize = sizeof whole[0],
                                          .maxSequenceCount = 1};
  ASSERT_EQ(KIT_PROC(device(), vkCreateIndirectCommandsLayoutEXT)(device(), &layout, nullptr,
                                                                  &generated.indirectCommandsLayout),
            VK_SUCCESS);
  run([&](kit::Commands& commands) {
    commands.bind(pipeline);
    KIT_PROC(device(), vkCmdTraceRaysIndirectKHR)(commands, &pipeline.regions[0], &pipeline.regions[1],
                                                  &pipeline.regions[2], &pipeline.regions[3], size.address);
    commands.barrier();
    KIT_PROC(device(), vkCmdTraceRaysIndirect2KHR)(commands, stream.address);
    commands.barrier();
    KIT_PROC(device(), vkCmdExecuteGeneratedCommandsEXT)(commands, VK_FALSE, &generated);
  });
  KIT_PROC(device(), vkDestroyIndirectCommandsLayoutEXT)(device(), generated.indirectCommandsLayout, nullptr);
  EXPECT_THAT(results.to_vector<float>(), ElementsAre(3, 2, 1, 0));
}

}  // namespace
}  // namespace scoria::test
