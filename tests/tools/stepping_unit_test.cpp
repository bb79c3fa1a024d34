// Stepping through a captured shader ends in what was drawn, in every stage. SCORIA_TEST_SHADERS says how many
// generated shaders are tried.
#include <gmock/gmock.h>

#include <bit>
#include <cstdlib>

#include "shader_jit/abi/interface.h"
#include "tests/support/generated_shader.h"
#include "tests/tools/captured_test_fixture.h"
#include "tools/exit_code.h"
#include "tools/stepping/trace_text.h"

namespace scoria::test {
namespace {

using ::testing::HasSubstr;
using tools::Json;
using tools::StepQuery;

class Stepping : public CapturedTest {
 protected:
  // Of the last draw or dispatch.
  void follow(StepQuery query, bool of_dispatch, const std::function<void(const tools::Trace&)>& visit) {
    const capture::Capture& capture = captured();
    const size_t id = of_dispatch ? capture.dispatches().size() : capture.draws().size();
    query.command = {of_dispatch ? "dispatch" : "draw", static_cast<uint32_t>(id)};
    tools::Modules modules(capture);
    tools::Replay replay(capture, modules);
    visit(tools::trace_invocation(replay, tools::choose_invocation(capture, query)));
  }

  Json steps(const StepQuery& query, bool of_dispatch = false) {
    Json result;
    follow(query, of_dispatch,
           [&](const tools::Trace& trace) { result = tools::describe_trace(captured(), trace, {}); });
    return result;
  }

  // The value of each write to the variable, in order.
  std::vector<double> writes(const StepQuery& query, const std::string& name, bool of_dispatch = false) {
    std::vector<double> values;
    for (const Json trace = steps(query, of_dispatch); const Json& line : trace["lines"]) {
      for (const Json& fact : line["values"]) {
        if (fact["kind"] == "write" && fact["name"] == name) values.push_back(fact["value"][0].get<double>());
      }
    }
    return values;
  }

  Json first_sample(const StepQuery& query) {
    for (const Json trace = steps(query); const Json& line : trace["lines"]) {
      if (line.contains("samples")) return line["samples"][0];
    }
    return {};
  }

  void shade(const std::string& fragment, const std::vector<kit::Binding>& bindings = {}) {
    draw(float_pass(8, 8),
         {.shaders = {fullscreen_vert(), frag("layout(location = 0) out vec4 result;" + fragment)},
          .bindings = bindings},
         3);
  }

  static StepQuery at(uint32_t x, uint32_t y) { return {.pixel = {{x, y, 0}}}; }

  // A trace does not tell one NaN from another.
  static uint32_t as_stored(const tools::Number& number) {
    return number.is_nan() ? 0x7fc00000 : static_cast<uint32_t>(number.bits);
  }
  static Uint4 as_floats(Uint4 words) {
    for (uint32_t& word : words) word = as_stored({'f', 4, word});
    return words;
  }

  // The bits of the last two vectors that leave the invocation.
  static std::vector<Uint4> last_results(const tools::Trace& trace) {
    std::vector<Uint4> results;
    for (const tools::Step& step : trace.steps) {
      if (step.values.size() != 4 || !tools::is_result(*trace.module, trace.module->at(step.word))) continue;
      results.emplace_back();
      for (size_t i = 0; i < 4; ++i) results.back()[i] = as_stored(step.values[i]);
    }
    results.erase(results.begin(), results.end() - std::min<ptrdiff_t>(2, std::ssize(results)));
    return results;
  }

  void check_as_compute(const GeneratedShader& shader, const kit::Buffer& input, std::span<const uint32_t> ids) {
    const kit::Buffer results = zeroed_buffer(sizeof(Uint4) * 2 * 190);
    dispatch(comp(shader.glsl + R"(
      layout(local_size_x = 38) in;
      layout(binding = 1) writeonly buffer Results { uvec4 exact[190]; vec4 loose[190]; };
      void main() { uint i = gl_GlobalInvocationID.x; run(i, exact[i], loose[i]); })"),
             {kit::storage(input), kit::storage(results)}, 5);
    for (const uint32_t id : ids) {
      follow({.invocation = {{id, 0, 0}}}, true, [&](const tools::Trace& trace) {
        EXPECT_EQ(last_results(trace), (std::vector{results.as<Uint4>()[id], as_floats(results.as<Uint4>()[190 + id])}))
            << "invocation " << id;
      });
    }
  }

  void check_as_fragment(const GeneratedShader& shader, const kit::Buffer& input, std::span<const uint32_t> ids) {
    kit::Pass pass;
    for (const VkFormat format : {VK_FORMAT_R32G32B32A32_UINT, kFloatColor})
      pass.colors.push_back({image({.format = format, .width = 19, .height = 10})});
    const kit::Shader fragment = frag(shader.glsl + R"(
      layout(location = 0) out uvec4 exact;
      layout(location = 1) out vec4 loose;
      void main() { run(min(uint(gl_FragCoord.y) * 19u + uint(gl_FragCoord.x), 189u), exact, loose); })");
    draw(pass, {.shaders = {fullscreen_vert(), fragment}, .bindings = {kit::storage(input)}}, 3);
    const std::array pixels = {read<Uint4>(pass.colors[0].image), read<Uint4>(pass.colors[1].image)};
    for (const uint32_t id : ids) {
      follow(at(id % 19, id / 19), false, [&](const tools::Trace& trace) {
        const std::vector drawn = {pixels[0](id % 19, id / 19), as_floats(pixels[1](id % 19, id / 19))};
        EXPECT_EQ(last_results(trace), drawn) << "fragment " << id;
        for (uint32_t i = 0; i < 8; ++i)
          EXPECT_EQ(as_stored(trace.outputs.at({0, jit::slot::kGeneric + i})), drawn[i / 4][i % 4])
              << "fragment " << id;
      });
    }
  }
};

TEST_F(Stepping, EndsInExactlyWhatGeneratedShadersWrote) {
  const char* const count_text = std::getenv("SCORIA_TEST_SHADERS");
  for (uint64_t seed = 1; seed <= (count_text != nullptr ? std::stoul(count_text) : 24) && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    kit::Random random(~seed);
    std::vector<uint32_t> input(kGeneratedInputWords);
    for (uint32_t& word : input) word = random.bits();
    const std::array ids = {random.bits() % 190, random.bits() % 190, 189u};
    seed % 2 == 0 ? check_as_compute(generate_shader(seed), buffer(input), ids)
                  : check_as_fragment(generate_shader(seed), buffer(input), ids);
  }
}

TEST_F(Stepping, ShowsOnlyTheBranchesAndTurnsOfItsOwnFragment) {
  shade(R"(void main() {
    float x = floor(gl_FragCoord.x), sum;
    if (x == 2) sum = x + 10; else sum = x + 20;
    for (float i = 0; i < x; ++i) sum += i;
    result = vec4(sum); })");
  EXPECT_EQ(writes(at(2, 5), "sum"), (std::vector<double>{12, 12, 13}));
  EXPECT_EQ(writes(at(3, 5), "sum"), (std::vector<double>{23, 23, 24, 26}));
  EXPECT_EQ(steps(at(3, 5))["agrees_with_capture"], true);
}

TEST_F(Stepping, AShaderWithoutSourceGoesByItsInstructions) {
  shade("void main() { if (gl_FragCoord.x < 4) discard; result = vec4(gl_FragCoord.y * 3); }");
  EXPECT_THAT(steps(at(5, 2))["lines"].dump(), HasSubstr(R"(%float_3","value":[7.5])"));
  EXPECT_EQ(steps(at(1, 2))["lines"].back()["instructions"][0]["text"], "OpKill");
}

TEST_F(Stepping, TellsOverlappingPrimitivesAndInstancesApart) {
  const kit::Shader vertex = vert(R"(layout(location = 0) flat out int id;
    void main() { gl_Position = vec4(gl_VertexIndex % 3 == 1 ? 3 : -1, gl_VertexIndex % 3 == 2 ? 3 : -1, 0, 1); id = gl_InstanceIndex * 10 + gl_VertexIndex / 3; })");
  const kit::Shader fragment = frag(
      "layout(location = 0) flat in int id; layout(location = 0) out vec4 result; void main() { result = vec4(id); }");
  render(float_pass(8, 8), {.shaders = {vertex, fragment}},
         [](kit::Commands& commands) { vkCmdDraw(commands, 9, 3, 0, 4); });
  EXPECT_EQ(writes(at(1, 1), "result"), std::vector<double>{62});
  EXPECT_EQ(writes({.pixel = {{1, 1, 0}}, .instance = 5, .primitive = 1}, "result"), std::vector<double>{51});
  EXPECT_EQ(writes({.vertex = 7, .instance = 5}, "id"), std::vector<double>{52});
  EXPECT_THROW(steps({.vertex = 7, .instance = 7}), tools::Failure);
}

TEST_F(Stepping, FollowsOneSampleAndOneView) {
  const kit::Shader by_sample =
      frag("layout(location = 0) out vec4 result; void main() { result = vec4(gl_SampleID); }");
  draw(float_pass(8, 8, VK_SAMPLE_COUNT_4_BIT), {.shaders = {fullscreen_vert(), by_sample}}, 3);
  EXPECT_EQ(writes({.pixel = {{1, 1, 0}}, .nth = 2}, "result"), std::vector<double>{2});

  kit::Pass views = {
      .colors = {{image(
          {.format = kFloatColor, .width = 8, .height = 8, .layers = 3, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY})}}};
  views.view_mask = 0b101;
  const kit::Shader by_view = frag(
      "#extension GL_EXT_multiview : require\nlayout(location = 0) out vec4 result; void main() { result = "
      "vec4(gl_ViewIndex); }");
  draw(views, {.shaders = {fullscreen_vert(), by_view}}, 3);
  EXPECT_EQ(writes({.pixel = {{1, 1, 0}}, .layer = 2}, "result"), std::vector<double>{2});
}

TEST_F(Stepping, FollowsTessellationAndGeometryShaders) {
  draw(
      float_pass(8, 8),
      {.shaders =
           {vert("layout(location = 0) out float n; void main() { n = gl_VertexIndex; }"),
            tesc(R"(layout(vertices = 3) out; layout(location = 0) in float n[]; layout(location = 0) out float m[];
        void main() { float own = n[gl_InvocationID] * 2; m[gl_InvocationID] = own; for (int i = 0; i < 3; ++i) gl_TessLevelOuter[i] = 1; gl_TessLevelInner[0] = 1; })"),
            tese(R"(layout(triangles) in; layout(location = 0) in float m[]; layout(location = 0) out float k;
        void main() { k = m[0] + m[1] + m[2]; gl_Position = vec4(gl_TessCoord.xy * 4 - 1, 0, 1); })"),
            geom(
                R"(layout(triangles, invocations = 2) in; layout(triangle_strip, max_vertices = 3) out; layout(location = 0) in float k[]; layout(location = 0) out vec4 color;
        void main() { float own = k[0] + gl_InvocationID; for (int i = 0; i < 3; ++i) { gl_Position = gl_in[i].gl_Position; color = vec4(own); EmitVertex(); } })"),
            smooth_frag()},
       .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
       .patch_points = 3},
      6);
  EXPECT_EQ(writes({.stage = "tessellation control", .invocation = {{2, 0, 0}}, .primitive = 1}, "own"),
            std::vector<double>{10});
  EXPECT_EQ(writes({.stage = "tessellation evaluation", .primitive = 1}, "k"), std::vector<double>{24});
  EXPECT_EQ(writes({.stage = "geometry", .invocation = {{1, 0, 0}}, .primitive = 1}, "own"), std::vector<double>{25});
  EXPECT_EQ(steps(at(1, 1))["outputs"][0]["value"][0], 25);
}

TEST_F(Stepping, FollowsTaskAndMeshShaders) {
  const std::string head =
      "#extension GL_EXT_mesh_shader : require\nlayout(local_size_x = 3) in; taskPayloadSharedEXT uint base;";
  render(
      float_pass(8, 8),
      {.shaders =
           {task(head + "void main() { uint own = gl_GlobalInvocationID.x; base = 100 + gl_NumWorkGroups.x; "
                        "EmitMeshTasksEXT(2 + own / 9, 1, 1); }"),
            mesh(head +
                 R"(layout(triangles, max_vertices = 3, max_primitives = 1) out; layout(location = 0) out vec4 color[];
        void main() { uint i = gl_LocalInvocationIndex; float own = base + gl_GlobalInvocationID.x; SetMeshOutputsEXT(3, 1); color[i] = vec4(own);
          gl_MeshVerticesEXT[i].gl_Position = vec4(i == 1 ? 3 : -1, i == 2 ? 3 : -1, 0, 1); gl_PrimitiveTriangleIndicesEXT[0] = uvec3(0, 1, 2); })"),
            flat_frag()}},
      [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawMeshTasksEXT)(commands, 1, 1, 1); });
  EXPECT_EQ(writes({.stage = "task", .invocation = {{2, 0, 0}}}, "own"), std::vector<double>{2});
  EXPECT_EQ(writes({.invocation = {{4, 0, 0}}}, "own"), std::vector<double>{105});
  EXPECT_EQ(steps(at(1, 1))["agrees_with_capture"], true);
}

TEST_F(Stepping, AnInvocationSeesItsWorkgroupAndTheWorkgroupsBeforeIt) {
  const kit::Buffer data = zeroed_buffer(4 + 4 * 6 * 40);
  dispatch(
      comp(
          R"(layout(local_size_x = 8, local_size_y = 5) in; layout(binding = 0) buffer Data { uint counter; uint seen[]; }; shared uint ticket;
    void main() {
      if (gl_LocalInvocationIndex == 0) ticket = atomicAdd(counter, 7);
      barrier();
      uint own = ticket * 1000 + gl_NumWorkGroups.y * 100 + gl_LocalInvocationIndex;
      seen[ticket / 7 * 40 + gl_LocalInvocationIndex] = own; })"),
      {kit::storage(data)}, 2, 3);
  EXPECT_EQ(writes({.invocation = {{11, 14, 0}}}, "own", true), std::vector<double>{35335});
  EXPECT_THROW(steps({.invocation = {{16, 0, 0}}}, true), tools::Failure);
}

TEST_F(Stepping, ASampleHasItsCoordinatesLevelAndTexels) {
  const kit::Image texture =
      kit::make_texture(device(), kit::make_mip_chain(4, [](uint32_t x, uint32_t y) {
                          return Rgba8{static_cast<uint8_t>(x * 85), static_cast<uint8_t>(y * 85), 0, 255};
                        }));
  shade("layout(binding = 0) uniform sampler2D t; void main() { result = textureLod(t, vec2(0.0625, 0.5), 0.25); }",
        {kit::sampled(texture, sampler())});
  const Json sample = first_sample(at(0, 0));
  EXPECT_EQ(sample["coordinates"], Json({0.0625, 0.5}));
  EXPECT_EQ(sample["level"], 0.25);
  ASSERT_EQ(sample["texels"].size(), 8U);
  EXPECT_EQ(sample["texels"][0],
            Json::parse(R"({"level": 0, "x": 3, "y": 1, "layer": 0, "value": [1, 0.33333334, 0, 1]})"));
  EXPECT_EQ(sample["texels"][7]["level"], 1);

  shade("layout(binding = 0) uniform sampler2D t; void main() { result = texture(t, gl_FragCoord.xy / 2); }",
        {kit::sampled(texture, sampler())});
  EXPECT_EQ(first_sample(at(3, 3))["level"], 1);
  shade(
      "layout(binding = 0) uniform sampler2D t; void main() { result = texelFetch(t, ivec2(gl_FragCoord.xy) % 2, 1); }",
      {kit::sampled(texture, sampler())});
  const Json fetch = first_sample(at(3, 2));
  EXPECT_EQ(fetch["coordinates"], Json({1, 0}));
  EXPECT_NEAR(fetch["texels"][0]["value"][0].get<double>(), fetch["value"][0].get<double>(), 1e-6);
}

TEST_F(Stepping, TheTexelOfACubeIsTheOneThatTheSamplerGave) {
  std::vector<Rgba8> texels(size_t{6} * 16);
  for (size_t i = 0; i < texels.size(); ++i) texels[i] = {static_cast<uint8_t>(i), 0, 0, 255};
  const kit::Image cube = image({.width = 4, .height = 4, .layers = 6, .view_type = VK_IMAGE_VIEW_TYPE_CUBE}, texels);
  shade(R"(layout(binding = 0) uniform samplerCube t; void main() {
    int face = int(gl_FragCoord.x) % 6;
    vec3 direction = vec3(0.2, -0.7, 0.6);
    direction[face / 2] = face % 2 == 0 ? 1 : -1;
    result = textureLod(t, direction, 0); })",
        {kit::sampled(cube, sampler({.filter = VK_FILTER_NEAREST}))});
  for (uint32_t face = 0; face < 6; ++face) {
    const Json sample = first_sample(at(face, 0));
    EXPECT_EQ(sample["texels"][0]["layer"], face);
    EXPECT_NEAR(sample["texels"][0]["value"][0].get<double>(), sample["value"][0].get<double>(), 1e-6) << face;
  }
}

TEST_F(Stepping, TheNanThatIsWrittenIsBlamedAndNotOneThatIsDropped) {
  shade(R"(float scaled(float x) { return x * 2; }
    void main() {
      float dropped = sqrt(-gl_FragCoord.x);
      float kept = log(4 - gl_FragCoord.y);
      result = vec4(isnan(dropped) ? 1 : 0, scaled(kept), 0, 1); })");
  const Json trace = steps({.nan = true});
  EXPECT_EQ(trace["pixel"], Json({0, 4}));
  EXPECT_THAT(trace["nan"]["text"].get<std::string>(), HasSubstr(" Log "));
  EXPECT_EQ(trace["nan"]["operands"][0]["value"], Json::array({-0.5}));
  EXPECT_EQ(steps(at(0, 0))["nan"]["is_written"], false);
}

TEST_F(Stepping, FindsTheInvocationThatFirstWritesANan) {
  const kit::Buffer data = buffer(std::vector<float>(96, 1));
  data.as<float>()[70] = -1;
  const kit::Shader roots = comp(
      "layout(local_size_x = 32) in; layout(binding = 0) buffer D { float d[]; }; void main() { "
      "d[gl_GlobalInvocationID.x] = sqrt(d[gl_GlobalInvocationID.x]); }");
  dispatch(roots, {kit::storage(data)}, 3);
  EXPECT_EQ(steps({.nan = true}, true)["invocation"], Json({70, 0, 0}));
  dispatch(roots, {kit::storage(data)}, 3);
  EXPECT_EQ(steps({.nan = true}, true)["nan"]["read_from"], "d[70]");
}

}  // namespace
}  // namespace scoria::test
