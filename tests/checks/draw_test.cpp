// Indices, vertices, indirect parameters, and the outputs of graphics stages.
#include <limits>

#include "examples/kit/generated.h"
#include "tests/checks/check_fixture.h"

namespace scoria::test {
namespace {

constexpr std::string_view kWhite = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }";

// Three vertices and two instances' worth of attributes, and the indices 0, 1, 2, restart, 0, 1, 3.
template <class Base>
class Streams : public Base {
 protected:
  void draw_streams(const kit::Recorder& record) {
    const kit::GraphicsDesc desc = {
        .shaders = {vert(R"(
      layout(location = 0) in vec2 corner;
      layout(location = 1) in float depth;
      void main() { gl_Position = vec4(corner, depth, 1); })"),
                    frag(kWhite)},
        .streams = {{8, {{VK_FORMAT_R32G32_SFLOAT}}}, {4, {{VK_FORMAT_R32_SFLOAT}}, VK_VERTEX_INPUT_RATE_INSTANCE}},
        .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
        .restart = true};
    this->render(this->make_pass({}), desc, [&](kit::Commands& commands) {
      const kit::Buffer corners = this->zeroed_buffer(24);
      this->name(VK_OBJECT_TYPE_BUFFER, corners.handle, "corners");
      commands.bind_vertices(corners, 0);
      commands.bind_vertices(this->zeroed_buffer(8), 1);
      commands.bind_indices(this->buffer(std::vector<uint16_t>{0, 1, 2, 0xffff, 0, 1, 3}), VK_INDEX_TYPE_UINT16);
      record(commands);
    });
  }
  void draw_indexed(uint32_t count, uint32_t first, int32_t offset) {
    draw_streams([=](kit::Commands& commands) { vkCmdDrawIndexed(commands, count, 1, first, offset, 0); });
  }
};

using VertexCheck = Streams<CheckTest>;
using RobustVertices = Streams<RobustCheckTest>;
using IndirectCheck = CheckTest;
using OutputCheck = CheckTest;

TEST_F(VertexCheck, AnIndexMustNameAVertexOfTheBuffer) {
  draw_indexed(6, 0, 0);
  EXPECT_THAT(findings(), IsEmpty());
  draw_indexed(7, 0, 0);
  EXPECT_THAT(findings(), is_finding("vertex-bounds", {"location 0 reads element 3 of vertex binding 0", "holds 3",
                                                       "buffer \"corners\"", "VUID-vkCmdDrawIndexed-None-02721"}));
}

TEST_F(VertexCheck, AnOffsetMustNotLeadBeforeTheBuffer) {
  draw_indexed(3, 0, -1);
  EXPECT_THAT(findings(), is_finding("vertex-bounds", {"element -1"}));
}

TEST_F(VertexCheck, EachInstanceNeedsItsAttributes) {
  draw_streams([](kit::Commands& commands) { vkCmdDraw(commands, 3, 2, 0, 0); });
  EXPECT_THAT(findings(), IsEmpty());
  draw_streams([](kit::Commands& commands) { vkCmdDraw(commands, 3, 2, 0, 1); });
  EXPECT_THAT(findings(), is_finding("vertex-bounds", {"element 2 of vertex binding 1, for an instance"}));
}

TEST_F(VertexCheck, AnIndirectDrawMustStayInItsIndexBuffer) {
  const kit::Buffer parameters = buffer<VkDrawIndexedIndirectCommand>({{3, 1, 0, 0, 0}, {3, 1, 7, 0, 0}});
  const auto draw_first = [&](uint32_t count) {
    draw_streams([&](kit::Commands& commands) { vkCmdDrawIndexedIndirect(commands, parameters, 0, count, 20); });
  };
  draw_first(1);
  EXPECT_THAT(findings(), IsEmpty());
  draw_first(2);
  EXPECT_THAT(findings(), is_finding("index-bounds", {"firstIndex 7 and indexCount 3 reach past the 7 indices",
                                                      "draw 2 (vkCmdDrawIndexedIndirect) of pass 1", "08798"}));
}

TEST_F(VertexCheck, AStoredCountMustFitItsBuffer) {
  const kit::Buffer parameters = buffer<VkDrawIndirectCommand>({{3, 1, 0, 0}, {3, 1, 0, 0}});
  const auto draw_stored = [&](uint32_t count) {
    const kit::Buffer stored = buffer<uint32_t>({count});
    draw_streams([&](kit::Commands& commands) { vkCmdDrawIndirectCount(commands, parameters, 0, stored, 0, 9, 16); });
  };
  draw_stored(2);
  EXPECT_THAT(findings(), IsEmpty());
  draw_stored(5);
  EXPECT_THAT(findings(), is_finding("indirect-parameters", {"5, where the most is 2"}));
}

TEST_F(RobustVertices, ReadsPastTheBuffersAreNoFinding) {
  draw_indexed(9, 4, 5);
  EXPECT_THAT(findings(), IsEmpty());
}

TEST_F(IndirectCheck, ADispatchMustKeepToTheLimit) {
  const auto dispatch_rows = [&](uint32_t rows) {
    const kit::Buffer parameters = buffer<uint32_t>({1, rows, 1});
    run([&](kit::Commands& commands) {
      commands.bind(compute("void main() {}"));
      vkCmdDispatchIndirect(commands, parameters, 0);
    });
  };
  const uint32_t limit = device().properties().limits.maxComputeWorkGroupCount[1];
  dispatch_rows(limit);
  EXPECT_THAT(findings(), IsEmpty());
  dispatch_rows(limit + 1);
  EXPECT_THAT(findings(), is_finding("workgroup-count", {std::to_string(limit + 1) + " workgroups in y", "y-00418",
                                                         "dispatch 1 (vkCmdDispatchIndirect)"}));
}

TEST_F(IndirectCheck, AGeneratedRangeMustBeInMemory) {
  const kit::Pass pass = make_pass({});
  const kit::Pipeline pipeline = graphics(pass, {.shaders = {fullscreen_vert(), frag(kWhite)}});
  const kit::Buffer draws = buffer<VkDrawIndirectCommand>({{3, 1, 0, 0}});
  const auto draw_from = [&](VkDeviceAddress address) {
    const kit::Recorder execute = kit::make_generated_commands(
        device(), {.pipeline = pipeline,
                   .tokens = {{VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_COUNT_EXT}},
                   .sequences = buffer<VkDrawIndirectCountIndirectCommandEXT>({{address, 16, 1}}),
                   .stride = 16,
                   .max_draws = 1});
    render(pass, [&](kit::Commands& commands) {
      commands.bind(pipeline);
      execute(commands);
    });
  };
  draw_from(draws.address);
  EXPECT_THAT(findings(), IsEmpty());
  draw_from(4096);
  EXPECT_THAT(findings(), ::testing::Contains(
                              AllOf(StartsWith("indirect-parameters: a generated or indirect command names a range"),
                                    HasSubstr("draw 1 (vkCmdExecuteGeneratedCommandsEXT)"))));
}

TEST_F(OutputCheck, OnlyTheLastStagesPositionMustBeFinite) {
  const kit::Shader divides = vert(R"(
    void main() { gl_Position = vec4(0, 0, 0, 1) / vec4(1, 1, 1, 4 - gl_VertexIndex); })");
  const kit::Shader replaces = geom(R"(
    layout(triangles) in;
    layout(triangle_strip, max_vertices = 3) out;
    void main() { for (int i = 0; i < 3; ++i) { gl_Position = vec4(i, 0, 0, 1); EmitVertex(); } })");
  const kit::Pass pass = make_pass({});
  draw(pass, {.shaders = {divides, frag(kWhite)}}, 3);
  draw(pass, {.shaders = {divides, replaces, frag(kWhite)}}, 6);
  EXPECT_THAT(findings(), IsEmpty());
  draw(pass, {.shaders = {divides, frag(kWhite)}}, 6);
  EXPECT_THAT(findings(), is_finding("non-finite-position", {"(0, 0, 0, inf)", "vertex 4 of instance 0", "count: 1"}));
}

TEST_F(OutputCheck, AColourThatIsDiscardedMayBeNaN) {
  const kit::GraphicsDesc desc = {.shaders = {fullscreen_vert(), frag(R"(
    layout(push_constant) uniform Push { float bad; uint discards; };
    layout(location = 0) out vec4 color;
    void main() {
      bool last = gl_FragCoord.x > 3;
      color = vec4(0.5, last ? bad : 0, 0, 1);
      if (last && discards != 0) discard;
    })")}};
  const auto draw_nan = [&](uint32_t discards) {
    render(make_pass({.width = 4, .height = 3}), desc, [&](kit::Commands& commands) {
      commands.push(std::numeric_limits<float>::quiet_NaN());
      commands.push(discards, 4);
      vkCmdDraw(commands, 3, 1, 0, 0);
    });
  };
  draw_nan(1);
  EXPECT_THAT(findings(), IsEmpty());
  draw_nan(0);
  EXPECT_THAT(findings(),
              is_finding("non-finite-color", {"location 0 is (0.5, NaN, 0, 1)", "pixel (3, 0)", "count: 3"}));
}

class MeshCheck : public CheckTest {
 protected:
  struct Numbers {
    uint32_t vertices = 3;
    uint32_t primitives = 1;
    uint32_t last_vertex = 2;  // that is written
    uint32_t last_index = 2;
    uint32_t launches = 1;
  };

  // With the default numbers there is no finding.
  Texts findings_with(const Numbers& numbers, uint32_t tasks = 1) {
    const std::string start = R"(
      #extension GL_EXT_mesh_shader : require
      layout(push_constant) uniform Push { uint vertices, primitives, last_vertex, last_index, launches; };)";
    const kit::GraphicsDesc desc = {
        .shaders = {task(start + "void main() { EmitMeshTasksEXT(1, launches, gl_WorkGroupID.x == 0 ? 1 : 0); }"),
                    mesh(start + R"(
      layout(triangles, max_vertices = 4, max_primitives = 2) out;
      void main() {
        SetMeshOutputsEXT(vertices, primitives);
        for (uint i = 0; i <= last_vertex; ++i) gl_MeshVerticesEXT[i].gl_Position = vec4(i, 0, 0, 1);
        gl_PrimitiveTriangleIndicesEXT[0] = uvec3(0, 1, last_index);
      })"),
                    frag(kWhite)}};
    const auto draw_with = [&](const Numbers& pushed, uint32_t count) {
      const kit::Buffer groups = buffer<uint32_t>({count, 1, 1});
      render(make_pass({}), desc, [&](kit::Commands& commands) {
        commands.push(pushed);
        KIT_PROC(device(), vkCmdDrawMeshTasksIndirectEXT)(commands, groups, 0, 1, 12);
      });
    };
    draw_with({}, 1);
    EXPECT_THAT(findings(), IsEmpty());
    draw_with(numbers, tasks);
    return findings();
  }
};

TEST_F(MeshCheck, CountsMustKeepToTheDeclaration) {
  EXPECT_THAT(findings_with({.vertices = 5}),
              is_finding("mesh-output", {"a vertex count of 5 is past the 4", "07332"}));
  EXPECT_THAT(findings_with({.primitives = 3}), is_finding("mesh-output", {"a primitive count of 3", "07333"}));
}

TEST_F(MeshCheck, OutputsMustKeepToTheCounts) {
  EXPECT_THAT(findings_with({.last_vertex = 3}), is_finding("mesh-output", {"written for vertex 3", "count is 3"}));
  EXPECT_THAT(findings_with({.primitives = 0}), is_finding("mesh-output", {"written for primitive 0", "count is 0"}));
}

TEST_F(MeshCheck, APrimitiveMustNameVerticesThatExist) {
  EXPECT_THAT(findings_with({.last_index = 3}), is_finding("mesh-output", {"a primitive names vertex 3", "12337"}));
}

TEST_F(MeshCheck, WorkgroupCountsMustKeepToTheLimits) {
  EXPECT_THAT(findings_with({.launches = 65536}), is_finding("workgroup-count", {"65536 workgroups in y", "07300"}));
  EXPECT_THAT(findings_with({}, 70000), is_finding("workgroup-count", {"70000 workgroups in x", "07322"}));
}

}  // namespace
}  // namespace scoria::test
