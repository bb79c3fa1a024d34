// One test for each command that draws mesh tasks, in its EXT and its NV form.
#include "tests/support/painting.h"

namespace scoria::test {
namespace {

constexpr uint32_t kWidth = 48;
constexpr uint32_t kHeight = 6;

// Workgroup (x, y, z) covers pixel (x, y + 2 z), and its colour tells its draw.
constexpr const char* kExtMesh = R"(
  #extension GL_EXT_mesh_shader : require
  layout(local_size_x = 3) in;
  layout(triangles, max_vertices = 3, max_primitives = 1) out;
  layout(location = 0) flat out vec4 color[];
  void main() {
    SetMeshOutputsEXT(3, 1);
    uint i = gl_LocalInvocationIndex;
    vec2 corner = vec2(gl_WorkGroupID.x, gl_WorkGroupID.y + 2 * gl_WorkGroupID.z) + 1.4 * vec2(i == 1, i == 2);
    gl_MeshVerticesEXT[i].gl_Position = vec4(corner / vec2(24, 3) - 1, 0, 1);
    color[i] = vec4(1 << gl_DrawID, gl_NumWorkGroups.x, 0, 1);
    if (i == 0) gl_PrimitiveTriangleIndicesEXT[0] = uvec3(0, 1, 2);
  })";

constexpr const char* kNvMesh = R"(
  #extension GL_NV_mesh_shader : require
  layout(local_size_x = 3) in;
  layout(triangles, max_vertices = 3, max_primitives = 1) out;
  layout(location = 0) flat out vec4 color[];
  void main() {
    uint i = gl_LocalInvocationIndex;
    vec2 corner = vec2(gl_WorkGroupID.x, 0) + 1.4 * vec2(i == 1, i == 2);
    gl_MeshVerticesNV[i].gl_Position = vec4(corner / vec2(24, 3) - 1, 0, 1);
    color[i] = vec4(1 << gl_DrawID, 0, 0, 1);
    gl_PrimitiveIndicesNV[i] = i;
    if (i == 0) gl_PrimitiveCountNV = 1;
  })";

// An indirect command with a gap after it.
template <class Command>
struct Padded {
  Command command;
  Uint4 gap{9, 9, 9, 9};
};

template <class Command>
class MeshCommands : public DeviceTest {
 protected:
  static constexpr uint32_t kStride = sizeof(Padded<Command>);

  // The draws begin at offset kStride.
  kit::Buffer indirect_buffer(const std::vector<Command>& draws) {
    std::vector<Padded<Command>> padded = {{draws.back()}};
    for (const Command& draw : draws) padded.push_back({draw});
    return buffer(padded);
  }

  // `add` adds to a pixel what the draw with that index leaves there.
  template <class Add>
  void expect_draws(const char* source, size_t count, const Add& add, const kit::Recorder& record) {
    const kit::Pass pass = make_pass({.width = kWidth, .height = kHeight, .color = kFloatColor});
    render(pass, {.shaders = {mesh(source), flat_frag()}, .blends = {kOrderedBlend}}, record);
    EXPECT_TRUE(matches(read<Float4>(pass.color()), [&](uint32_t x, uint32_t y) {
      Float4 pixel = kBlank;
      for (size_t draw = 0; draw < count; ++draw) add(pixel, draw, x, y);
      return pixel;
    }));
  }

  // The counts 2 and 7 are at offsets 4 and 8.
  kit::Buffer count_buffer() { return buffer<uint32_t>({0, 2, 7}); }
};

class MeshCommandsExt : public MeshCommands<VkDrawMeshTasksIndirectCommandEXT> {
 protected:
  void SetUp() override { REQUIRE_FEATURE(mesh.meshShader); }

  void expect_first(size_t count, const kit::Recorder& record) {
    const auto add = [&](Float4& pixel, size_t draw, uint32_t x, uint32_t y) {
      const auto [columns, rows, slices] = draws_[draw];
      if (x >= columns || y % 2 >= rows || y / 2 >= slices) return;
      apply_ordered_blend(pixel, {static_cast<float>(1 << draw), static_cast<float>(columns), 0, 1});
    };
    expect_draws(kExtMesh, count, add, record);
  }

  const std::vector<VkDrawMeshTasksIndirectCommandEXT> draws_ = {{41, 2, 2}, {7, 1, 3}, {5, 0, 1}, {48, 2, 1}};
};

class MeshCommandsNv : public MeshCommands<VkDrawMeshTasksIndirectCommandNV> {
 protected:
  void SetUp() override { REQUIRE_FEATURE(mesh_nv.meshShader); }

  void expect_first(size_t count, const kit::Recorder& record) {
    const auto add = [&](Float4& pixel, size_t draw, uint32_t x, uint32_t y) {
      const auto [tasks, first] = draws_[draw];
      if (y == 0 && x >= first && x < first + tasks)
        apply_ordered_blend(pixel, {static_cast<float>(1 << draw), 0, 0, 1});
    };
    expect_draws(kNvMesh, count, add, record);
  }

  const std::vector<VkDrawMeshTasksIndirectCommandNV> draws_ = {{35, 5}, {9, 0}, {0, 3}, {18, 30}};
};

TEST_F(MeshCommandsExt, DrawMeshTasks) {
  expect_first(1, [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawMeshTasksEXT)(commands, 41, 2, 2); });
}

TEST_F(MeshCommandsExt, DrawMeshTasksIndirect) {
  const kit::Buffer draws = indirect_buffer(draws_);
  expect_first(4, [&](kit::Commands& commands) {
    KIT_PROC(device(), vkCmdDrawMeshTasksIndirectEXT)(commands, draws, kStride, 4, kStride);
  });
}

TEST_F(MeshCommandsExt, DrawMeshTasksIndirectCount) {
  REQUIRE_FEATURE(v12.drawIndirectCount);
  const kit::Buffer draws = indirect_buffer(draws_);
  const kit::Buffer counts = count_buffer();
  const auto draw = KIT_PROC(device(), vkCmdDrawMeshTasksIndirectCountEXT);
  expect_first(2, [&](kit::Commands& commands) { draw(commands, draws, kStride, counts, 4, 4, kStride); });
  expect_first(1, [&](kit::Commands& commands) { draw(commands, draws, kStride, counts, 8, 1, kStride); });
}

class MeshByAddress : public MeshCommandsExt {
 protected:
  MeshByAddress() {
    open({.extensions = {VK_KHR_DEVICE_ADDRESS_COMMANDS_EXTENSION_NAME}, .more_features = &features_});
    stored_ = indirect_buffer(draws_);
  }

  VkStridedDeviceAddressRangeKHR draws() const { return {stored_.address + kStride, stored_.size - kStride, kStride}; }

 private:
  kit::Buffer stored_;
  VkPhysicalDeviceDeviceAddressCommandsFeaturesKHR features_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_ADDRESS_COMMANDS_FEATURES_KHR};
};

TEST_F(MeshByAddress, DrawMeshTasksIndirect) {
  const VkDrawIndirect2InfoKHR info = {VK_STRUCTURE_TYPE_DRAW_INDIRECT_2_INFO_KHR, nullptr, draws(), 0, 4};
  expect_first(4,
               [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawMeshTasksIndirect2EXT)(commands, &info); });
}

TEST_F(MeshByAddress, DrawMeshTasksIndirectCount) {
  const kit::Buffer counts = count_buffer();
  const VkDrawIndirectCount2InfoKHR info = {
      VK_STRUCTURE_TYPE_DRAW_INDIRECT_COUNT_2_INFO_KHR, nullptr, draws(), 0, {counts.address + 4, 4}, 0, 4};
  expect_first(
      2, [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawMeshTasksIndirectCount2EXT)(commands, &info); });
}

TEST_F(MeshCommandsNv, DrawMeshTasks) {
  expect_first(1, [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawMeshTasksNV)(commands, 35, 5); });
}

TEST_F(MeshCommandsNv, DrawMeshTasksIndirect) {
  const kit::Buffer draws = indirect_buffer(draws_);
  expect_first(4, [&](kit::Commands& commands) {
    KIT_PROC(device(), vkCmdDrawMeshTasksIndirectNV)(commands, draws, kStride, 4, kStride);
  });
}

TEST_F(MeshCommandsNv, DrawMeshTasksIndirectCount) {
  REQUIRE_FEATURE(v12.drawIndirectCount);
  const kit::Buffer draws = indirect_buffer(draws_);
  const kit::Buffer counts = count_buffer();
  const auto draw = KIT_PROC(device(), vkCmdDrawMeshTasksIndirectCountNV);
  expect_first(2, [&](kit::Commands& commands) { draw(commands, draws, kStride, counts, 4, 4, kStride); });
  expect_first(1, [&](kit::Commands& commands) { draw(commands, draws, kStride, counts, 8, 1, kStride); });
}

using TaskShader = DeviceTest;

// Task t starts t % 5 mesh workgroups. All draw the same pixel, so the result depends on their order.
TEST_F(TaskShader, ItsMeshWorkgroupsGetItsPayloadAndKeepTheirOrder) {
  REQUIRE_FEATURE(mesh.taskShader);
  const std::string payload = "#extension GL_EXT_mesh_shader : require\n taskPayloadSharedEXT uint payload;";
  const kit::Shader tasks =
      task(payload + "void main() { payload = gl_WorkGroupID.x; EmitMeshTasksEXT(gl_WorkGroupID.x % 5, 1, 1); }");
  const kit::Shader meshes = mesh(payload + R"(
    layout(points, max_vertices = 2, max_primitives = 2) out;
    perprimitiveEXT out gl_MeshPerPrimitiveEXT { bool gl_CullPrimitiveEXT; } gl_MeshPrimitivesEXT[];
    layout(location = 0) flat out vec4 color[];
    void main() {
      SetMeshOutputsEXT(2, 2);
      for (int i = 0; i < 2; ++i) {
        gl_MeshVerticesEXT[i].gl_Position = vec4(0, 0, 0, 1);
        gl_MeshVerticesEXT[i].gl_PointSize = 1;
        color[i] = vec4(payload * payload % 101, gl_WorkGroupID.x, i, 1);
        gl_PrimitivePointIndicesEXT[i] = i;
        gl_MeshPrimitivesEXT[i].gl_CullPrimitiveEXT = i == payload % 2;
      }
    })");
  const kit::Pass pass = make_pass({.width = 1, .height = 1, .color = kFloatColor});
  render(pass, {.shaders = {tasks, meshes, flat_frag()}, .blends = {kOrderedBlend}},
         [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawMeshTasksEXT)(commands, 1002, 1, 1); });
  Float4 expected = kBlank;
  for (uint32_t t = 0; t < 1002; ++t) {
    for (uint32_t m = 0; m < t % 5; ++m) {
      apply_ordered_blend(expected,
                          {static_cast<float>(t * t % 101), static_cast<float>(m), static_cast<float>(1 - t % 2), 1});
    }
  }
  EXPECT_TRUE(all_are(read<Float4>(pass.color()), expected));
}

TEST_F(TaskShader, CountsComeFromTheFirstInvocation) {
  REQUIRE_FEATURE(mesh.taskShader);
  const std::string wide = "#extension GL_EXT_mesh_shader : require\n layout(local_size_x = 40) in;";
  const kit::Shader tasks =
      task(wide + "void main() { EmitMeshTasksEXT(gl_LocalInvocationIndex == 0 ? 5 : 1, 1, 1); }");
  const kit::Shader meshes = mesh(wide + R"(
    layout(points, max_vertices = 40, max_primitives = 40) out;
    layout(location = 0) flat out vec4 color[];
    void main() {
      uint i = gl_LocalInvocationIndex;
      SetMeshOutputsEXT(40, i == 0 ? 3 : 1);
      gl_MeshVerticesEXT[i].gl_Position = vec4(0, 0, 0, 1);
      gl_MeshVerticesEXT[i].gl_PointSize = 1;
      color[i] = vec4(1);
      if (i < 3) gl_PrimitivePointIndicesEXT[i] = i;
    })");
  const kit::Pass pass = make_pass({.width = 1, .height = 1, .color = kFloatColor});
  render(pass, {.shaders = {tasks, meshes, flat_frag()}, .blends = {kit::kAdditive}},
         [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawMeshTasksEXT)(commands, 1, 1, 1); });
  EXPECT_TRUE(all_are(read<Float4>(pass.color()), {15, 15, 15, 15}));
}

}  // namespace
}  // namespace scoria::test
