// SCORIA_TIMEOUT, which this program sets for itself, without the checks. Every test ends by destroying its device.
#include <gmock/gmock.h>

#include <chrono>
#include <thread>

#include "tests/ray_tracing/ray_fixture.h"
#include "tests/support/fixture.h"
#include "tests/support/system.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

class Settings : public ::testing::Environment {
  void SetUp() override {
    set_variable("SCORIA_CHECK", "0");
    set_variable("SCORIA_TIMEOUT", "0.5");
  }
};
[[maybe_unused]] const auto* const kSettings = ::testing::AddGlobalTestEnvironment(new Settings);

// spin() returns at once, unless this stage is the one that the push constant names.
std::string with_spin(VkShaderStageFlagBits stage, const std::string& source) {
  const bool meshes = (stage & (VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT)) != 0;
  return std::string(meshes ? "#extension GL_EXT_mesh_shader : require\n" : "") + R"(
    layout(push_constant) uniform Push { uint spinning; };
    float spin() {
      float sum = 1;
      while (spinning == )" +
         std::to_string(stage) + R"( && sum > 0) sum += 1;
      return sum;
    })" + source;
}

kit::Shader spinning(VkShaderStageFlagBits stage, const std::string& source) {
  return glsl(stage, with_spin(stage, source));
}

class Timeout : public DeviceTest {
 protected:
  void SetUp() override {
    GIVES_BAD_INPUT("work that never ends");
    open({.on_error = [errors = errors_](const char* text) { errors->emplace_back(text); }});
  }

  void expect_timeout(const kit::Recorder& record, const std::string& shader, const std::string& place) {
    try {
      run(record);
      ADD_FAILURE() << "the submit has ended by itself";
    } catch (const kit::Error& error) {
      EXPECT_EQ(error.result(), VK_ERROR_DEVICE_LOST);
    }
    EXPECT_THAT(*errors_, Contains(AllOf(HasSubstr("timeout: the submit has run for longer than SCORIA_TIMEOUT=0.5"),
                                         HasSubstr(shader), HasSubstr(place))));
    EXPECT_EQ(vkDeviceWaitIdle(device()), VK_ERROR_DEVICE_LOST);
  }

  const std::shared_ptr<std::vector<std::string>> errors_ = std::make_shared<std::vector<std::string>>();
};

struct Stage {
  VkShaderStageFlagBits bit;
  const char* name;
};

class GraphicsTimeout : public Timeout, public ::testing::WithParamInterface<Stage> {};

kit::GraphicsDesc spinning_pipeline(bool meshes) {
  const kit::Shader fragment = spinning(VK_SHADER_STAGE_FRAGMENT_BIT,
                                        "layout(location = 0) out vec4 color; void main() { color = vec4(spin()); }");
  if (meshes) {
    return {.shaders = {spinning(VK_SHADER_STAGE_TASK_BIT_EXT, "void main() { EmitMeshTasksEXT(uint(spin()), 1, 1); }"),
                        spinning(VK_SHADER_STAGE_MESH_BIT_EXT, R"(
      layout(triangles, max_vertices = 3, max_primitives = 1) out;
      void main() { SetMeshOutputsEXT(uint(spin()), 0); })"),
                        fragment}};
  }
  return {.shaders = {spinning(VK_SHADER_STAGE_VERTEX_BIT, "void main() { gl_Position = vec4(spin()); }"),
                      spinning(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, R"(
      layout(vertices = 1) out;
      void main() {
        for (int i = 0; i < 3; ++i) gl_TessLevelOuter[i] = gl_in[0].gl_Position.x;
        gl_TessLevelInner[0] = spin();
      })"),
                      spinning(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, R"(
      layout(triangles) in;
      void main() { gl_Position = vec4(gl_TessCoord.xy * 4 - 1, 0, spin()); })"),
                      spinning(VK_SHADER_STAGE_GEOMETRY_BIT, R"(
      layout(triangles) in;
      layout(triangle_strip, max_vertices = 3) out;
      void main() { for (int i = 0; i < 3; ++i) { gl_Position = gl_in[i].gl_Position * spin(); EmitVertex(); } })"),
                      fragment},
          .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
          .patch_points = 1};
}

TEST_P(GraphicsTimeout, NamesTheStageAndTheDrawThatLoop) {
  const bool meshes = (GetParam().bit & (VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT)) != 0;
  const kit::Pass pass = make_pass({.width = 4, .height = 4});
  const kit::Pipeline pipeline = graphics(pass, spinning_pipeline(meshes));
  const auto record = [&](kit::Commands& commands) {
    commands.begin(pass);
    commands.bind(pipeline);
    for (const uint32_t spinning : {0U, uint32_t{GetParam().bit}}) {
      commands.push(spinning);
      meshes ? KIT_PROC(device(), vkCmdDrawMeshTasksEXT)(commands, 1, 1, 1) : vkCmdDraw(commands, 1, 1, 0, 0);
    }
    commands.end();
  };
  expect_timeout(record, GetParam().name + std::string(" shader"), "in draw 2 (");
}

INSTANTIATE_TEST_SUITE_P(Stages, GraphicsTimeout,
                         ::testing::Values(Stage{VK_SHADER_STAGE_VERTEX_BIT, "vertex"},
                                           Stage{VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, "control"},
                                           Stage{VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, "evaluation"},
                                           Stage{VK_SHADER_STAGE_GEOMETRY_BIT, "geometry"},
                                           Stage{VK_SHADER_STAGE_TASK_BIT_EXT, "task"},
                                           Stage{VK_SHADER_STAGE_MESH_BIT_EXT, "mesh"},
                                           Stage{VK_SHADER_STAGE_FRAGMENT_BIT, "fragment"}),
                         [](const auto& test) { return test.param.name; });

TEST_F(Timeout, StopsAShaderThatARayHasCalled) {
  const kit::RayPipeline pipeline = kit::make_ray_pipeline(
      device(),
      {.generation = rgen(R"(layout(location = 0) rayPayloadEXT float x;
        void main() { traceRayEXT(scene, 0, 0xff, 0, 0, 0, vec3(0), 0, kAhead, 9, 0); })"),
       .hits = {{{rchit("layout(location = 0) rayPayloadInEXT float x; void main() { while (x >= 0) x += 1; }")}}},
       .bindings = {kit::traced(walls(device(), 1)), kit::storage(zeroed_buffer(4))}});
  const auto record = [&](kit::Commands& commands) {
    commands.bind(pipeline);
    pipeline.trace(commands, 100, 100);
  };
  expect_timeout(record, "closest-hit shader", "(vkCmdTraceRaysKHR)");
}

TEST_F(Timeout, StopsALoopThatHasBarriers) {
  const kit::Pipeline pipeline = kit::make_compute(device(), comp(R"(
    layout(local_size_x = 64) in;
    layout(binding = 0) coherent buffer Flag { uint flag; };
    void main() { while (flag == 0) barrier(); })"),
                                                   {kit::storage(zeroed_buffer(4))});
  const auto record = [&](kit::Commands& commands) {
    commands.bind(pipeline);
    vkCmdDispatch(commands, 8, 1, 1);
  };
  expect_timeout(record, "still in this loop", "in dispatch 1 (vkCmdDispatch)");
}

TEST_F(Timeout, StopsADispatchThatIsOnlyLarge) {
  const kit::Pipeline pipeline = kit::make_compute(
      device(), comp("layout(binding = 0) buffer Sum { uint sum; }; void main() { atomicAdd(sum, 1); }"),
      {kit::storage(zeroed_buffer(4))});
  const auto record = [&](kit::Commands& commands) {
    commands.bind(pipeline);
    vkCmdDispatch(commands, 65535, 65535, 65535);
  };
  expect_timeout(record, "compute shader", "in dispatch 1");
}

TEST_F(Timeout, StopsAWaitForAnEventThatIsNeverSet) {
  const VkEventCreateInfo info{.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
  VkEvent event = VK_NULL_HANDLE;
  ASSERT_EQ(vkCreateEvent(device(), &info, nullptr, &event), VK_SUCCESS);
  const auto record = [&](kit::Commands& commands) {
    vkCmdWaitEvents(commands, 1, &event, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, nullptr, 0,
                    nullptr, 0, nullptr);
  };
  expect_timeout(record, "", "in command buffer 1, submit 1");
  vkDestroyEvent(device(), event, nullptr);
}

TEST_F(Timeout, TheTimeBetweenSubmitsDoesNotCount) {
  run([](kit::Commands&) {});
  std::this_thread::sleep_for(std::chrono::milliseconds(700));
  EXPECT_NO_THROW(run([](kit::Commands&) {}));
  EXPECT_THAT(*errors_, IsEmpty());
}

}  // namespace
}  // namespace scoria::test
