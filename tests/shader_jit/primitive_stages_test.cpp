// How values pass through the tessellation, geometry, task and mesh stages. Each test draws one point for each pixel
// of a row, coloured with what the stages computed for it.
#include <string>

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

constexpr uint32_t kWidth = 128;

std::string with_place(const std::string& extensions, const std::string& source) {
  return extensions + "\nvec4 place(int x) { return vec4((x + 0.5) / 64 - 1, 0, 0, 1); }\n" + source;
}

class PrimitiveStages : public DeviceTest {
 protected:
  kit::Pixels<int32_t> row(kit::GraphicsDesc desc, const kit::Recorder& record) {
    const kit::Pass pass = make_pass({.width = kWidth, .color = VK_FORMAT_R32_SINT});
    desc.shaders.push_back(frag(R"(
      layout(location = 0) flat in int value;
      layout(location = 0) out int color;
      void main() { color = value; })"));
    render(pass, desc, record);
    return read<int32_t>(pass.color());
  }

  static kit::Recorder vertices(uint32_t count) {
    return [count](kit::Commands& commands) { vkCmdDraw(commands, count, 1, 0, 0); };
  }

  static kit::Shader numbering_vert() {
    return vert("layout(location = 0) out int number; void main() { number = gl_VertexIndex; }");
  }
};

TEST_F(PrimitiveStages, ControlInvocationsSeeEachOtherAfterABarrier) {
  REQUIRE_FEATURE(core.tessellationShader);
  for (const auto& [inputs, outputs] : {std::pair{3, 3}, {1, 5}, {32, 2}, {4, 16}, {5, 29}}) {
    const std::string sizes = "#define IN " + std::to_string(inputs) + "\n#define OUT " + std::to_string(outputs);
    const kit::Shader control = tesc(sizes + R"(
      layout(vertices = OUT) out;
      layout(location = 0) in int number[];
      layout(location = 0) out int own[];
      layout(location = 1) patch out int sum;
      void main() {
        own[gl_InvocationID] = number[gl_InvocationID % gl_PatchVerticesIn];
        barrier();
        if (gl_InvocationID == 1) {
          sum = 0;
          for (int i = 0; i < OUT; ++i) sum += own[i];
          gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = 1;
        }
      })");
    const kit::Shader evaluation = tese(with_place(sizes, R"(
      layout(isolines, point_mode) in;
      layout(location = 0) in int own[];
      layout(location = 1) patch in int sum;
      layout(location = 0) out int value;
      void main() {
        int end = int(gl_TessCoord.x);
        gl_Position = place(gl_PrimitiveID * 2 + end);
        gl_PointSize = 1;
        value = sum + 10000 * own[end * (OUT - 1)];
      })"));
    const auto pixels = row({.shaders = {numbering_vert(), control, evaluation},
                             .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                             .patch_points = static_cast<uint32_t>(inputs)},
                            vertices(inputs * 63));
    EXPECT_TRUE(matches(pixels,
                        [in = inputs, out = outputs](int x, int) {
                          const auto own = [&](int i) { return x / 2 * in + i % in; };
                          int sum = 0;
                          for (int i = 0; i < out; ++i) sum += own(i);
                          return x < 126 ? sum + 10000 * own(x % 2 * (out - 1)) : 0;
                        }))
        << inputs << " to " << outputs;
  }
}

TEST_F(PrimitiveStages, GeometryInvocationsEmitTheirOwnCounts) {
  REQUIRE_FEATURE(core.geometryShader);
  const kit::Shader geometry = geom(with_place("", R"(
    layout(triangles, invocations = 3) in;
    layout(points, max_vertices = 2) out;
    layout(location = 0) in int number[];
    layout(location = 0) out int value;
    void main() {
      int item = gl_PrimitiveIDIn * 3 + gl_InvocationID;
      for (int i = 0; i < (item + gl_PrimitiveIDIn) % 3; ++i) {
        gl_Position = place(item * 2 + i);
        gl_PointSize = 1;
        value = 1 + number[(gl_InvocationID + i) % 3] + 1000 * number[2];
        EmitVertex();
      }
    })"));
  EXPECT_TRUE(matches(row({.shaders = {numbering_vert(), geometry}}, vertices(3 * 21)), [](int x, int) {
    const int item = x / 2;
    const int primitive = item / 3;
    if (primitive >= 21 || x % 2 >= (item + primitive) % 3) return 0;
    return 1 + primitive * 3 + (item + x % 2) % 3 + 1000 * (primitive * 3 + 2);
  }));
}

TEST_F(PrimitiveStages, MeshOutputsMayBeStoredInAnyOrder) {
  REQUIRE_FEATURE(mesh.taskShader);
  const std::string common = R"(
    #extension GL_EXT_mesh_shader : require
    struct Payload { int values[40]; };
    taskPayloadSharedEXT Payload payload;)";
  const kit::Shader task_shader = task(common + R"(
    layout(local_size_x = 40) in;
    void main() {
      payload.values[gl_LocalInvocationIndex] = int(gl_LocalInvocationIndex) * 7 + 1;
      EmitMeshTasksEXT(3, 1, 1);
    })");
  const kit::Shader mesh_shader = mesh(with_place(common, R"(
    layout(local_size_x = 24) in;
    layout(points, max_vertices = 40, max_primitives = 40) out;
    layout(location = 0) flat out int value[];
    perprimitiveEXT out gl_MeshPerPrimitiveEXT { bool gl_CullPrimitiveEXT; } gl_MeshPrimitivesEXT[];
    void main() {
      SetMeshOutputsEXT(40, 40);
      for (int i = int(gl_LocalInvocationIndex); i < 40; i += 24) {
        gl_MeshVerticesEXT[i].gl_Position = place(int(gl_WorkGroupID.x) * 40 + i);
        gl_MeshVerticesEXT[i].gl_PointSize = 1;
        value[39 - i] = payload.values[i];
        gl_PrimitivePointIndicesEXT[i * 3 % 40] = i * 3 % 40;
        gl_MeshPrimitivesEXT[i].gl_CullPrimitiveEXT = i == 17;
      }
    })"));
  const auto pixels = row({.shaders = {task_shader, mesh_shader}}, [&](kit::Commands& commands) {
    KIT_PROC(device(), vkCmdDrawMeshTasksEXT)(commands, 1, 1, 1);
  });
  EXPECT_TRUE(matches(pixels, [](int x, int) { return x >= 120 || x % 40 == 17 ? 0 : (39 - x % 40) * 7 + 1; }));
}

}  // namespace
}  // namespace scoria::test
