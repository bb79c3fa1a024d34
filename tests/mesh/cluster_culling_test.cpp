// VK_HUAWEI_cluster_culling_shader. No compiler knows it, so the shader is assembled from the registry's numbers, and
// each picture is compared with the same draws made directly.
#include <string>

#include "tests/support/fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

constexpr uint32_t kInvocations = 20;  // more than one vector
constexpr uint32_t kRounds = 2;
constexpr uint32_t kVertices = 300;
constexpr uint32_t kCountOfIndices = 6274;
constexpr uint32_t kCountOfVertices = 6275;
constexpr uint32_t kFirstIndex = 6277;
constexpr uint32_t kFirstVertex = 6278;
constexpr uint32_t kClusterId = 6281;

struct Cluster {
  uint32_t count, instances, first, vertex_offset, first_instance, id;
};

// Each invocation reads one row of a table in each round, and dispatches it unless its count is 0. Rows are numbered
// by workgroup, round and invocation.
kit::Shader cluster_shader(bool indexed) {
  const uint32_t builtins[6] = {
      indexed ? kCountOfIndices : kCountOfVertices, 6276, indexed ? kFirstIndex : kFirstVertex, 6279, 6280, kClusterId};
  std::string interface;
  std::string decorations;
  std::string variables;
  std::string stores;
  for (uint32_t i = 0; i < 6; ++i) {
    if (i == 3 && !indexed) continue;
    const std::string n = std::to_string(i);
    interface.append(" %out").append(n);
    decorations.append("OpDecorate %out").append(n).append(" BuiltIn !").append(std::to_string(builtins[i])) += '\n';
    variables.append("%out").append(n).append(" = OpVariable %out_uint Output\n");
    stores.append("%at").append(n).append(" = OpAccessChain %buffer_uint %table %c0 %row %c").append(n);
    stores.append("\n%v").append(n).append(" = OpLoad %uint %at").append(n);
    stores.append("\nOpStore %out").append(n).append(" %v").append(n) += '\n';
  }
  return spirv_assembly(VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI, R"(
    OpCapability Shader
    OpCapability !6273
    OpExtension "SPV_HUAWEI_cluster_culling_shader"
    OpMemoryModel Logical GLSL450
    OpEntryPoint !6272 %main "main" %table %group %lane)" + interface + R"(
    OpExecutionMode %main LocalSize 20 1 1
    OpDecorate %group BuiltIn WorkgroupId
    OpDecorate %lane BuiltIn LocalInvocationIndex
    OpDecorate %Row ArrayStride 4
    OpDecorate %Rows ArrayStride 24
    OpDecorate %Table Block
    OpMemberDecorate %Table 0 Offset 0
    OpDecorate %table DescriptorSet 0
    OpDecorate %table Binding 0
    )" + decorations + R"(
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %bool = OpTypeBool
    %uint = OpTypeInt 32 0
    %uint3 = OpTypeVector %uint 3
    %c0 = OpConstant %uint 0
    %c1 = OpConstant %uint 1
    %c2 = OpConstant %uint 2
    %c3 = OpConstant %uint 3
    %c4 = OpConstant %uint 4
    %c5 = OpConstant %uint 5
    %c6 = OpConstant %uint 6
    %c20 = OpConstant %uint 20
    %Row = OpTypeArray %uint %c6
    %Rows = OpTypeRuntimeArray %Row
    %Table = OpTypeStruct %Rows
    %buffer_Table = OpTypePointer StorageBuffer %Table
    %buffer_uint = OpTypePointer StorageBuffer %uint
    %in_uint = OpTypePointer Input %uint
    %in_uint3 = OpTypePointer Input %uint3
    %out_uint = OpTypePointer Output %uint
    %table = OpVariable %buffer_Table StorageBuffer
    %group = OpVariable %in_uint3 Input
    %lane = OpVariable %in_uint Input
    )" + variables + R"(
    %main = OpFunction %void None %function
    %entry = OpLabel
    %id = OpLoad %uint3 %group
    %x = OpCompositeExtract %uint %id 0
    %index = OpLoad %uint %lane
    %first_round = OpIMul %uint %x %c2
    OpBranch %loop
    %loop = OpLabel
    %round = OpPhi %uint %c0 %entry %next_round %continue
    OpLoopMerge %done %continue None
    OpBranch %body
    %body = OpLabel
    %slab = OpIAdd %uint %first_round %round
    %first_row = OpIMul %uint %slab %c20
    %row = OpIAdd %uint %first_row %index
    )" + stores + R"(
    %visible = OpINotEqual %bool %v0 %c0
    OpSelectionMerge %merge None
    OpBranchConditional %visible %dispatch %merge
    %dispatch = OpLabel
    !0x0001188A
    OpBranch %merge
    %merge = OpLabel
    OpBranch %continue
    %continue = OpLabel
    %next_round = OpIAdd %uint %round %c1
    %again = OpULessThan %bool %next_round %c2
    OpBranchConditional %again %loop %done
    %done = OpLabel
    OpReturn
    OpFunctionEnd)");
}

// A workgroup draws the first cluster of each invocation, then the second of each.
std::vector<Cluster> in_drawing_order(std::vector<Cluster> rows) {
  for (size_t i = 0; i < rows.size(); ++i) {
    if (i / kInvocations % kRounds == 0 && rows[i].count == 0) std::swap(rows[i], rows[i + kInvocations]);
  }
  return rows;
}

// Its colour shows the cluster's id, which a direct draw pushes instead.
kit::Shader vertex_shader(bool reads_cluster_id) {
  kit::Shader shader = vert(R"(
    layout(push_constant) uniform Direct { int id; };
    layout(location = 0) in vec2 position;
    layout(location = 0) flat out vec4 color;
    void main() {
      gl_Position = vec4(position + 0.03 * gl_InstanceIndex, 0, 1);
      int cluster = id + gl_DrawID;
      color = vec4(cluster % 256, cluster / 256, gl_VertexIndex % 256, 100 + gl_InstanceIndex) / 255;
    })");
  constexpr uint32_t kBuiltIn = 11;
  constexpr uint32_t kDrawIndex = 4426;
  for (size_t i = 1; reads_cluster_id && i < shader.code.size(); ++i) {
    if (shader.code[i - 1] == kBuiltIn && shader.code[i] == kDrawIndex) shader.code[i] = kClusterId;
  }
  return shader;
}

class ClusterCulling : public DeviceTest {
 protected:
  void SetUp() override {
    UNKNOWN_TO_VALIDATION("the SPIR-V of cluster culling shaders");
    open({.extensions = {VK_HUAWEI_CLUSTER_CULLING_SHADER_EXTENSION_NAME}, .more_features = &features_});
    ASSERT_TRUE(features_.clustercullingShader);
  }

  // `command` draws `groups` workgroups.
  void compare(bool indexed, uint32_t groups, const kit::Recorder& command) {
    kit::Random random(groups);
    std::vector<Float2> positions(2 * kVertices);
    for (Float2& position : positions) position = {random.between(-1, 1), random.between(-1, 1)};
    std::vector<uint32_t> indices(kVertices);
    for (uint32_t& index : indices) index = random.below(kVertices);
    std::vector<Cluster> clusters(size_t{groups} * kRounds * kInvocations);
    for (Cluster& cluster : clusters) {
      cluster = {3 * random.below(3),     random.below(3), random.below(kVertices - 6),
                 random.below(kVertices), random.below(4), random.below(60000)};
    }
    const kit::Buffer vertex_buffer = buffer(positions);
    const kit::Buffer index_buffer = buffer(indices);
    const kit::Shader fragment =
        frag("layout(location = 0) flat in vec4 color; layout(location = 0) out vec4 o; void main() { o = color; }");
    const kit::Pass pass = make_pass({.width = 80, .height = 70});
    const auto picture = [&](std::vector<kit::Shader> shaders, const kit::Recorder& draws) {
      render(pass,
             {.shaders = std::move(shaders),
              .bindings = {kit::storage(buffer(clusters))},
              .streams = {{sizeof(Float2), {{VK_FORMAT_R32G32_SFLOAT}}}},
              .blends = {kit::kAlphaBlend}},
             [&](kit::Commands& commands) {
               commands.bind_vertices(vertex_buffer);
               commands.bind_indices(index_buffer);
               commands.push(0u);
               draws(commands);
             });
      return read(pass.color());
    };
    const kit::Pixels<Rgba8> direct = picture({vertex_shader(false), fragment}, [&](kit::Commands& commands) {
      for (const Cluster& c : in_drawing_order(clusters)) {
        commands.push(c.id);
        if (indexed) {
          vkCmdDrawIndexed(commands, c.count, c.instances, c.first, static_cast<int32_t>(c.vertex_offset),
                           c.first_instance);
        } else {
          vkCmdDraw(commands, c.count, c.instances, c.first, c.first_instance);
        }
      }
    });
    ASSERT_FALSE(all_are(direct, {0, 0, 0, 0}));
    for (const bool reads_cluster_id : {false, true}) {
      EXPECT_TRUE(
          matches(picture({cluster_shader(indexed), vertex_shader(reads_cluster_id), fragment}, command), direct));
    }
  }

  kit::Recorder draw_groups(uint32_t groups) {
    return
        [this, groups](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawClusterHUAWEI)(commands, groups, 1, 1); };
  }

  VkPhysicalDeviceClusterCullingShaderFeaturesHUAWEI features_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CLUSTER_CULLING_SHADER_FEATURES_HUAWEI};
};

TEST_F(ClusterCulling, ClustersEqualDirectDrawsInTheirOrder) { compare(false, 1, draw_groups(1)); }

TEST_F(ClusterCulling, IndexedClustersEqualIndexedDraws) { compare(true, 3, draw_groups(3)); }

TEST_F(ClusterCulling, HundredsOfWorkgroupsKeepTheirOrder) { compare(true, 300, draw_groups(300)); }

TEST_F(ClusterCulling, TheIndirectFormReadsItsCountsFromABuffer) {
  const kit::Buffer counts = buffer<uint32_t>({99, 2, 1, 1});
  compare(false, 2,
          [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawClusterIndirectHUAWEI)(commands, counts, 4); });
}

TEST_F(ClusterCulling, TheStatisticCountsInvocations) {
  const VkQueryPoolCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
      .queryType = VK_QUERY_TYPE_PIPELINE_STATISTICS,
      .queryCount = 1,
      .pipelineStatistics = VK_QUERY_PIPELINE_STATISTIC_CLUSTER_CULLING_SHADER_INVOCATIONS_BIT_HUAWEI};
  VkQueryPool pool = VK_NULL_HANDLE;
  ASSERT_EQ(vkCreateQueryPool(device(), &info, nullptr, &pool), VK_SUCCESS);
  compare(false, 5, [&](kit::Commands& commands) {
    vkResetQueryPool(device(), pool, 0, 1);
    vkCmdBeginQuery(commands, pool, 0, 0);
    draw_groups(5)(commands);
    vkCmdEndQuery(commands, pool, 0);
  });
  uint32_t invocations = 0;
  EXPECT_EQ(vkGetQueryPoolResults(device(), pool, 0, 1, 4, &invocations, 4, 0), VK_SUCCESS);
  EXPECT_EQ(invocations, 5 * kInvocations);
  vkDestroyQueryPool(device(), pool, nullptr);
}

}  // namespace
}  // namespace scoria::test
