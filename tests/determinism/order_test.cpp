// SCORIA_DETERMINISTIC, which this program sets for itself: work with side effects runs in one order.
#include <numeric>

#include "tests/support/fixture.h"
#include "tests/support/system.h"

namespace scoria::test {
namespace {

class Settings : public ::testing::Environment {
  void SetUp() override {
    set_variable("SCORIA_DETERMINISTIC", "1");
    set_variable("SCORIA_THREADS", "7", /*replace=*/false);
  }
};
[[maybe_unused]] const auto* const kSettings = ::testing::AddGlobalTestEnvironment(new Settings);

constexpr const char* kLog = R"(
  layout(binding = 0) buffer Log { uint count, entries[]; };
  void note(uint entry) { entries[atomicAdd(count, 1)] = entry; })";

class Order : public DeviceTest {
 protected:
  kit::Buffer make_log(uint32_t entries) { return zeroed_buffer(4 + VkDeviceSize{4} * entries); }
  static std::vector<uint32_t> entries_of(const kit::Buffer& log) {
    const std::span<const uint32_t> entries = log.as<uint32_t>().subspan(1, log.as<uint32_t>()[0]);
    return {entries.begin(), entries.end()};
  }
  static std::vector<uint32_t> counting(uint32_t count) {
    std::vector<uint32_t> numbers(count);
    std::iota(numbers.begin(), numbers.end(), 0);
    return numbers;
  }
};

TEST_F(Order, InvocationsOfADispatchRunByIndex) {
  const kit::Buffer log = make_log(64 * 4000);
  dispatch(comp(kLog + std::string("layout(local_size_x = 64) in; void main() { note(gl_GlobalInvocationID.x); }")),
           {kit::storage(log)}, 4000);
  EXPECT_TRUE(entries_of(log) == counting(64 * 4000));
}

TEST_F(Order, VerticesRunByIndex) {
  constexpr uint32_t kPoints = 200000;
  const kit::Buffer log = make_log(kPoints);
  const kit::Shader vertex = vert(kLog + std::string("void main() { note(gl_VertexIndex); gl_PointSize = 1; }"));
  draw(make_pass({}),
       {.shaders = {vertex},
        .bindings = {kit::storage(log)},
        .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
        .discard = true},
       kPoints);
  EXPECT_TRUE(entries_of(log) == counting(kPoints));
}

TEST_F(Order, TaskAndMeshWorkgroupsRunByIndex) {
  constexpr uint32_t kGroups = 3000;
  const kit::Buffer tasks = make_log(kGroups);
  const kit::Buffer meshes = make_log(kGroups);
  const std::string head = "#extension GL_EXT_mesh_shader : require\ntaskPayloadSharedEXT uint parent;";
  std::string second_log = kLog;
  second_log.replace(second_log.find('0'), 1, "1");
  const kit::GraphicsDesc desc{
      .shaders = {task(head + kLog + "void main() { note(parent = gl_WorkGroupID.x); EmitMeshTasksEXT(1, 1, 1); }"),
                  mesh(head + second_log + R"(
                    layout(triangles, max_vertices = 3, max_primitives = 1) out;
                    void main() { SetMeshOutputsEXT(0, 0); note(parent); })")},
      .bindings = {kit::storage(tasks), kit::storage(meshes)},
      .discard = true};
  render(make_pass({}), desc,
         [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawMeshTasksEXT)(commands, kGroups, 1, 1); });
  EXPECT_TRUE(entries_of(tasks) == counting(kGroups));
  EXPECT_TRUE(entries_of(meshes) == counting(kGroups));
}

// The shader starts in the interpreter and becomes hot on the way.
TEST_F(Order, FragmentsRunInTheSameOrderEachTime) {
  const kit::Pass pass = make_pass({.width = 400, .height = 300, .color = VK_FORMAT_R8_UNORM});
  const kit::Shader fragment = frag(kLog + std::string(R"(
    layout(location = 0) out vec4 color;
    void main() { note(uint(gl_FragCoord.y) * 400 + uint(gl_FragCoord.x)); color = vec4(1); })"));
  std::vector<uint32_t> first;
  for (int round = 0; round < 6; ++round) {
    const kit::Buffer log = make_log(2 * 400 * 300);
    draw(pass, {.shaders = {fullscreen_vert(), fragment}, .bindings = {kit::storage(log)}}, 3, 2);
    if (round == 0) first = entries_of(log);
    EXPECT_TRUE(entries_of(log) == first) << "round " << round;
  }
  EXPECT_EQ(first.size(), 2U * 400 * 300);
}

class Queues : public Order {
 protected:
  // Notes `entry`, `times` times.
  void record(kit::Commands& commands, const kit::Buffer& log, uint32_t entry, uint32_t times) {
    const kit::Shader shader =
        comp(kLog + std::string("layout(push_constant) uniform P { uint entry; }; void main() { note(entry); }"));
    commands.bind(kit::make_compute(device(), shader, {kit::storage(log)}));
    commands.push(entry);
    vkCmdDispatch(commands, times, 1, 1);
    commands.barrier();
    kit::check(vkEndCommandBuffer(commands), "vkEndCommandBuffer");
  }

  void submit(uint32_t index, VkCommandBuffer commands, VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO}) {
    VkQueue queue = VK_NULL_HANDLE;
    vkGetDeviceQueue(device(), 0, index, &queue);
    info.commandBufferCount = 1;
    info.pCommandBuffers = &commands;
    kit::check(vkQueueSubmit(queue, 1, &info, VK_NULL_HANDLE), "vkQueueSubmit");
  }
};

TEST_F(Queues, TheBatchThatWasSubmittedFirstRunsFirstAndAlone) {
  constexpr uint32_t kLong = 60000;
  const kit::Buffer log = make_log(kLong + 1);
  kit::Commands slow(device());
  kit::Commands quick(device());
  record(slow, log, 1, kLong);
  record(quick, log, 2, 1);
  submit(0, slow);
  submit(1, quick);
  ASSERT_EQ(vkDeviceWaitIdle(device()), VK_SUCCESS);
  EXPECT_EQ(entries_of(log).back(), 2U);
}

TEST_F(Queues, ABatchThatWaitsForALaterOneLetsItPass) {
  const VkSemaphoreTypeCreateInfo type{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                       .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
  const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
  VkSemaphore semaphore = VK_NULL_HANDLE;
  ASSERT_EQ(vkCreateSemaphore(device(), &info, nullptr, &semaphore), VK_SUCCESS);
  const kit::Buffer log = make_log(2);
  kit::Commands waiter(device());
  kit::Commands signaller(device());
  record(waiter, log, 1, 1);
  record(signaller, log, 2, 1);
  const uint64_t one = 1;
  const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  const VkTimelineSemaphoreSubmitInfo wait{VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &one};
  const VkTimelineSemaphoreSubmitInfo signal{wait.sType, nullptr, 0, nullptr, 1, &one};
  submit(0, waiter, {VK_STRUCTURE_TYPE_SUBMIT_INFO, &wait, 1, &semaphore, &stage});
  submit(1, signaller, {VK_STRUCTURE_TYPE_SUBMIT_INFO, &signal, 0, nullptr, nullptr, 0, nullptr, 1, &semaphore});
  ASSERT_EQ(vkDeviceWaitIdle(device()), VK_SUCCESS);
  EXPECT_EQ(entries_of(log), (std::vector<uint32_t>{2, 1}));
  vkDestroySemaphore(device(), semaphore, nullptr);
}

}  // namespace
}  // namespace scoria::test
