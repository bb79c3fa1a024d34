// What a finding says, and what debugPrintfEXT prints.
#include "tests/checks/check_fixture.h"

namespace scoria::test {
namespace {

using Finding = CheckTest;
using Printf = CheckTest;

constexpr std::string_view kGlsl = R"(#version 460
layout(binding = 0) buffer Data { uint words[]; };
uint twice(uint x) {
  return x * 2 + words[0];
}
void main() {
  words[twice(gl_WorkGroupID.x)] = 0;
})";

constexpr std::string_view kHlsl = R"(RWStructuredBuffer<uint> words;
[numthreads(1, 1, 1)]
void main(uint3 id : SV_GroupID) {
  words[id.x] = 0;
})";

const std::string kPrints = "#extension GL_EXT_debug_printf : require\n";

TEST_F(Finding, NamesTheLineThatOpLineGives) {
  dispatch(compile_file("fill.comp", VK_SHADER_STAGE_COMPUTE_BIT, kGlsl, {"-g"}), {kit::storage(zeroed_buffer(4))}, 2);
  EXPECT_THAT(findings(), is_finding("buffer-bounds", {"fill.comp:7, compute shader"}));
}

TEST_F(Finding, NamesTheLineThatDebugInfoGives) {
  dispatch(compile_file("fill.comp", VK_SHADER_STAGE_COMPUTE_BIT, kGlsl, {"-gVS"}), {kit::storage(zeroed_buffer(4))},
           2);
  EXPECT_THAT(findings(), is_finding("buffer-bounds", {"fill.comp:7, compute shader"}));
}

TEST_F(Finding, NamesALineOfHlsl) {
  dispatch(compile_file("fill.comp.hlsl", VK_SHADER_STAGE_COMPUTE_BIT, kHlsl,
                        {"-g", "-D", "-e", "main", "--target-env", "spirv1.3", "--target-env", "vulkan1.1"}),
           {kit::storage(zeroed_buffer(4))}, 2);
  EXPECT_THAT(findings(), is_finding("buffer-bounds", {"fill.comp.hlsl:4, compute shader", "\"words\""}));
}

// For SPIR-V 1.5, this compiler gives HLSL's buffers a decoration that ended with 1.3.
TEST_F(Finding, QuotesTheInstructionOfAnInvalidModuleThatStillRuns) {
  const kit::Buffer words = buffer(std::vector<uint32_t>{7, 7});
  dispatch(compile_file("fill.comp.hlsl", VK_SHADER_STAGE_COMPUTE_BIT, kHlsl, {"-D", "-e", "main"}),
           {kit::storage(words)}, 2);
  EXPECT_THAT(findings(), is_finding("invalid-spirv", {"OpDecorate %words BufferBlock", "compute shader"}));
  EXPECT_NE(words.as<uint32_t>()[1], 7U);
}

TEST_F(Finding, IsOneForTheVariantsOfOneSource) {
  for (const char* variant : {"-DVARIANT=1", "-DVARIANT=2"}) {
    dispatch(compile_file("fill.comp", VK_SHADER_STAGE_COMPUTE_BIT, kGlsl, {"-g", variant}),
             {kit::storage(zeroed_buffer(4))}, 2);
  }
  EXPECT_THAT(findings(), is_finding("buffer-bounds"));
}

TEST_F(Finding, ComesOnceForItsPlaceWithItsFirstInvocationAndItsNames) {
  const kit::Buffer data = zeroed_buffer(4);
  const kit::Pipeline pipeline = compute(kGlsl, {kit::storage(data)});
  name(VK_OBJECT_TYPE_BUFFER, data.handle, "da\x1b[2Jta");
  name(VK_OBJECT_TYPE_PIPELINE, pipeline.handle, "fill");
  const auto record = [&](kit::Commands& commands) {
    name(VK_OBJECT_TYPE_COMMAND_BUFFER, VkCommandBuffer{commands}, "frame");
    commands.bind(pipeline);
    begin_label(commands, "outer");
    vkCmdDispatch(commands, 1, 1, 1);
    commands.barrier();
    begin_label(commands, "two\nlines");
    vkCmdDispatch(commands, 1000, 1, 1);
    for (int i = 0; i < 2; ++i) KIT_PROC(device(), vkCmdEndDebugUtilsLabelEXT)(commands);
  };
  run(record);
  EXPECT_THAT(findings(),
              is_finding("buffer-bounds",
                         {"\n  at SPIR-V word ", "invocation (0, 0, 0) of workgroup (1, 0, 0)\n",
                          "\n  in dispatch 2 (vkCmdDispatch) of command buffer 1, submit 1\n",
                          "\n  labels: \"outer\" > \"two\\nlines\"\n",
                          "\n  objects: buffer \"da\\x1b[2Jta\", pipeline \"fill\", command buffer \"frame\"\n",
                          "\n  count: 999"}));
  EXPECT_EQ(last_message().id, "VUID-vkCmdDispatch-storageBuffers-06936");
  EXPECT_THAT(last_message().labels, ElementsAre("outer", "two\nlines"));
  EXPECT_THAT(last_message().names, ElementsAre("da\x1b[2Jta", "fill", "frame"));
  run(record);
  EXPECT_THAT(findings(), IsEmpty());
}

TEST_F(Printf, FormatsScalarsAndVectorsOfEachWidth) {
  dispatch(comp(kPrints + R"(
    #extension GL_EXT_shader_explicit_arithmetic_types : require
    void main() {
      debugPrintfEXT("%d %u %04x %5.2f %e 100%%", -3, 4000000000u, 255, 3.14159, 1.5);
      debugPrintfEXT("%1.1v3f | %v2i", vec3(1, 2, 3), ivec2(-1, 7));
      debugPrintfEXT("%lu %lx %f %d %g %d", 5000000000ul, 0xabcdef012345ul, 0.25lf, int16_t(-2), 0.5hf, true);
    })"),
           {});
  EXPECT_THAT(prints(), ElementsAre("-3 4000000000 00ff  3.14 1.500000e+00 100%", "1.0, 2.0, 3.0 | -1, 7",
                                    "5000000000 abcdef012345 0.250000 -2 0.5 1"));
}

TEST_F(Printf, ASpecifierThatCannotBeServedStaysAsText) {
  dispatch(comp(kPrints + R"(void main() { debugPrintfEXT("%s %n %999d %d %d %", 1); })"), {});
  EXPECT_THAT(prints(), ElementsAre("%s %n %999d 1 %d %"));
}

TEST_F(Printf, ActiveInvocationsPrintInOrder) {
  dispatch(comp(kPrints + R"(
    layout(local_size_x = 20) in;
    void main() { if (gl_LocalInvocationIndex % 18 == 1) debugPrintfEXT("%u", gl_GlobalInvocationID.x); })"),
           {}, 2);
  EXPECT_THAT(prints(), ElementsAre("1", "19", "21", "39"));
}

TEST_F(Printf, WorksInEachStageOfAVertexPipeline) {
  const kit::GraphicsDesc desc = {
      .shaders = {vert(kPrints + R"(void main() { debugPrintfEXT("vertex %d", gl_VertexIndex); })"), tesc(kPrints + R"(
      layout(vertices = 1) out;
      void main() {
        for (int i = 0; i < 3; ++i) gl_TessLevelOuter[i] = 1;
        gl_TessLevelInner[0] = 1;
        debugPrintfEXT("control");
      })"),
                  tese(kPrints + R"(
      layout(triangles) in;
      void main() {
        gl_Position = vec4(gl_TessCoord.xy * 4 - 1, 0, 1);
        if (gl_TessCoord.x == 1) debugPrintfEXT("evaluation");
      })"),
                  geom(kPrints + R"(
      layout(triangles) in;
      layout(triangle_strip, max_vertices = 3) out;
      void main() {
        for (int i = 0; i < 3; ++i) { gl_Position = gl_in[i].gl_Position; EmitVertex(); }
        debugPrintfEXT("geometry");
      })"),
                  frag(kPrints + R"(void main() { debugPrintfEXT("fragment %g", dFdx(gl_FragCoord.x)); })")},
      .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
      .patch_points = 1};
  draw(make_pass({}), desc, 1);
  EXPECT_THAT(prints(), ElementsAre("vertex 0", "control", "evaluation", "geometry", "fragment 1"));
}

TEST_F(Printf, WorksInTaskAndMeshShaders) {
  const std::string start = kPrints + "#extension GL_EXT_mesh_shader : require\n";
  const kit::GraphicsDesc desc = {
      .shaders = {task(start + R"(void main() { debugPrintfEXT("task"); EmitMeshTasksEXT(2, 1, 1); })"),
                  mesh(start + R"(
      layout(triangles, max_vertices = 3, max_primitives = 1) out;
      void main() { SetMeshOutputsEXT(0, 0); debugPrintfEXT("mesh %u", gl_WorkGroupID.x); })")}};
  render(make_pass({}), desc,
         [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawMeshTasksEXT)(commands, 1, 1, 1); });
  EXPECT_THAT(prints(), ElementsAre("task", "mesh 0", "mesh 1"));
}

}  // namespace
}  // namespace scoria::test
