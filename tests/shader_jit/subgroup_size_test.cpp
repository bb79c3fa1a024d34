// Subgroups of each size, in each kind of stage. A process reads SCORIA_SUBGROUP_SIZE once, so the last test runs the
// others again in a child for each value.
#include <bit>
#include <map>
#include <string>

#include "tests/support/fixture.h"
#include "tests/support/paths.h"
#include "tests/support/process.h"

namespace scoria::test {
namespace {

// Invocations whose number is 1 modulo 5 stay out of the operations.
const std::string kReport = R"(
  #extension GL_KHR_shader_subgroup_arithmetic : require
  #extension GL_KHR_shader_subgroup_ballot : require
  #extension GL_KHR_shader_subgroup_clustered : require
  #extension GL_KHR_shader_subgroup_shuffle : require
  struct Seen { uint size, invocation, leader, sum, sum_before, quad_sum, last, elected; uvec2 ballot; };
  layout(binding = 0) buffer Out { Seen seen[]; };
  void report(uint id) {
    if (id % 5 == 1) return;
    uvec4 ballot = subgroupBallot(true);
    seen[id] = Seen(gl_SubgroupSize, gl_SubgroupInvocationID, subgroupBroadcastFirst(id), subgroupAdd(id),
                    subgroupExclusiveAdd(id), subgroupClusteredAdd(id, 4),
                    subgroupShuffle(id, subgroupBallotFindMSB(ballot)), uint(subgroupElect()), ballot.xy);
  }
)";

struct Seen {
  uint32_t size, invocation, leader, sum, sum_before, quad_sum, last, elected;
  uint64_t ballot;
};

// Invocations that name one leader must have seen exactly each other.
void expect_consistent(const kit::Buffer& reports, uint32_t size) {
  const std::span<Seen> seen = reports.as<Seen>();
  std::map<uint32_t, std::map<uint32_t, uint32_t>> subgroups;
  for (uint32_t id = 0; id < seen.size(); ++id) {
    if (id % 5 == 1) continue;
    ASSERT_EQ(seen[id].size, size) << id;
    ASSERT_LT(seen[id].invocation, size) << id;
    ASSERT_TRUE(subgroups[seen[id].leader].emplace(seen[id].invocation, id).second) << id;
  }
  for (const auto& [leader, members] : subgroups) {
    ASSERT_EQ(members.begin()->second, leader);
    for (const auto& [invocation, id] : members) {
      Seen want = {.last = members.rbegin()->second, .elected = id == leader};
      for (const auto& [other_invocation, other] : members) {
        want.sum += other;
        want.sum_before += other_invocation < invocation ? other : 0;
        want.quad_sum += other_invocation / 4 == invocation / 4 ? other : 0;
        want.ballot |= uint64_t{1} << other_invocation;
      }
      const auto fields = [](const Seen& s) {
        return std::tuple(s.sum, s.sum_before, s.quad_sum, s.last, s.elected, s.ballot);
      };
      ASSERT_EQ(fields(seen[id]), fields(want)) << "invocation " << id << " at size " << size;
    }
  }
}

void expect_full(const kit::Buffer& reports, uint32_t size) {
  expect_consistent(reports, size);
  const std::span<Seen> seen = reports.as<Seen>();
  for (uint32_t id = 0; id < seen.size(); id += 5) {
    ASSERT_EQ(seen[id].invocation, id % size);
    ASSERT_EQ(seen[id].leader / size, id / size);
  }
}

class Subgroups : public DeviceTest {
 protected:
  void SetUp() override {
    VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &basic_};
    vkGetPhysicalDeviceProperties2(device().physical(), &all);
  }

  static kit::Shader compute_shader() {
    return comp(kReport + R"(
      layout(local_size_x = 50, local_size_y = 3) in;
      void main() {
        bool counted = gl_NumSubgroups == (149 + gl_SubgroupSize) / gl_SubgroupSize;
        if (counted) report(gl_SubgroupID * gl_SubgroupSize + gl_SubgroupInvocationID);
      })");
  }

  VkPhysicalDeviceVulkan13Properties control_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_PROPERTIES};
  VkPhysicalDeviceVulkan11Properties basic_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES, &control_};
};

TEST_F(Subgroups, PropertiesFollowTheSetting) {
  const char* setting = std::getenv("SCORIA_SUBGROUP_SIZE");
  const auto or_else = [&](uint32_t size) { return setting != nullptr ? std::stoul(setting) : size; };
  EXPECT_EQ(basic_.subgroupSize, or_else(16));
  EXPECT_EQ(control_.minSubgroupSize, or_else(4));
  EXPECT_EQ(control_.maxSubgroupSize, or_else(64));
}

TEST_F(Subgroups, AWorkgroupIsCutIntoFullSubgroups) {
  const kit::Buffer reports = zeroed_buffer(150 * sizeof(Seen));
  dispatch(compute_shader(), {kit::storage(reports)});
  expect_full(reports, basic_.subgroupSize);
}

TEST_F(Subgroups, APipelineGetsTheSizeThatItRequires) {
  const kit::Shader shader = compute_shader();
  const VkShaderModuleCreateInfo code = {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                         .codeSize = shader.code.size() * 4,
                                         .pCode = shader.code.data()};
  VkShaderModule module = VK_NULL_HANDLE;
  ASSERT_EQ(vkCreateShaderModule(device(), &code, nullptr, &module), VK_SUCCESS);
  for (uint32_t size = control_.minSubgroupSize; size <= control_.maxSubgroupSize; size *= 2) {
    const kit::Buffer reports = zeroed_buffer(150 * sizeof(Seen));
    kit::Pipeline pipeline = kit::make_compute(device(), shader, {kit::storage(reports)});
    const VkPipelineShaderStageRequiredSubgroupSizeCreateInfo required = {
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO, nullptr, size};
    const VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, &required, 0, shader.stage, module, "main"},
        .layout = pipeline.layout};
    ASSERT_EQ(vkCreateComputePipelines(device(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline.handle), VK_SUCCESS);
    run([&](kit::Commands& commands) {
      commands.bind(pipeline);
      vkCmdDispatch(commands, 1, 1, 1);
    });
    vkDestroyPipeline(device(), pipeline.handle, nullptr);
    expect_full(reports, size);
  }
  vkDestroyShaderModule(device(), module, nullptr);
}

TEST_F(Subgroups, VerticesFormSubgroups) {
  const kit::Buffer reports = zeroed_buffer(70 * sizeof(Seen));
  draw(make_pass({}),
       {.shaders = {vert(kReport + "void main() { report(gl_VertexIndex); gl_Position = vec4(0); gl_PointSize = 1; }")},
        .bindings = {kit::storage(reports)},
        .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST},
       70);
  expect_consistent(reports, basic_.subgroupSize);
}

TEST_F(Subgroups, FragmentsFormSubgroups) {
  const kit::Buffer reports = zeroed_buffer(64 * sizeof(Seen));
  const kit::Shader shader = frag(kReport + "void main() { report(uint(gl_FragCoord.y) * 8 + uint(gl_FragCoord.x)); }");
  draw(make_pass({.width = 8, .height = 8}),
       {.shaders = {fullscreen_vert(), shader}, .bindings = {kit::storage(reports)}}, 3);
  expect_consistent(reports, basic_.subgroupSize);
}

TEST_F(Subgroups, EveryLaneOfAMeshSubgroupWritesItsOwnOutputs) {
  const kit::Buffer reports = zeroed_buffer(128 * sizeof(Seen));
  const kit::Pass pass = make_pass({.width = 128, .color = VK_FORMAT_R32_UINT});
  const kit::Shader points = mesh("#extension GL_EXT_mesh_shader : require\n" + kReport + R"(
    layout(local_size_x = 128) in;
    layout(points, max_vertices = 128, max_primitives = 128) out;
    layout(location = 0) flat out uint value[];
    void main() {
      uint id = gl_LocalInvocationIndex;
      SetMeshOutputsEXT(128, 128);
      gl_MeshVerticesEXT[id].gl_Position = vec4((id + 0.5) / 64 - 1, 0, 0, 1);
      gl_MeshVerticesEXT[id].gl_PointSize = 1;
      gl_PrimitivePointIndicesEXT[id] = id;
      value[id] = subgroupMax(id);
      report(id);
    })");
  const kit::Shader shader =
      frag("layout(location = 0) flat in uint value; layout(location = 0) out uint o; void main() { o = value; }");
  render(pass, {.shaders = {points, shader}, .bindings = {kit::storage(reports)}},
         [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawMeshTasksEXT)(commands, 1, 1, 1); });
  expect_full(reports, basic_.subgroupSize);
  EXPECT_TRUE(
      matches(read<uint32_t>(pass.color()), [&](uint32_t x, uint32_t) { return x | (basic_.subgroupSize - 1); }));
}

TEST_F(Subgroups, EveryLaneSamplesAndStoresItsOwnTexel) {
  std::vector<Rgba8> texels;
  for (uint8_t i = 0; i < 128; ++i) texels.push_back({i, static_cast<uint8_t>(255 - i), 7, 255});
  const kit::Image target = image({.width = 16, .height = 8});
  dispatch(comp(R"(
    layout(local_size_x = 16, local_size_y = 8) in;
    layout(binding = 0) uniform sampler2D source;
    layout(binding = 1, rgba8) writeonly uniform image2D target;
    void main() {
      vec2 centre = (vec2(gl_LocalInvocationID) + 0.5) / vec2(16, 8);
      imageStore(target, ivec2(gl_LocalInvocationID), textureLod(source, centre, 0));
    })"),
           {kit::sampled(image({.width = 16, .height = 8}, texels), sampler()), kit::storage(target)});
  EXPECT_TRUE(matches(read(target), [&](uint32_t x, uint32_t y) { return texels[y * 16 + x]; }));
}

TEST(SubgroupSizeSetting, EveryValuePassesTheSubgroupTests) {
  for (const std::string size : {"4", "8", "16", "32", "64"}) {
    const ProcessResult child =
        run_program({"shader_jit_tests", "--gtest_filter=Subgroups.*:CooperativeMatrix.*", "--gtest_brief=1"},
                    {{{"SCORIA_SUBGROUP_SIZE", size}}});
    EXPECT_EQ(child.status, 0) << "at size " << size << ":\n" << child.output;
  }
}

}  // namespace
}  // namespace scoria::test
