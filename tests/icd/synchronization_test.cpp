// Queues run apart from the host, in the order that fences, semaphores and events give.
#include "tests/icd/api_fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

class Synchronization : public ApiTest {
 protected:
  VkFence fence() { return make(vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}); }

  VkSemaphore semaphore(VkSemaphoreType type) {
    const VkSemaphoreTypeCreateInfo kind{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, type};
    return make(vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &kind});
  }

  static VkSemaphoreSubmitInfo at(VkSemaphore semaphore, uint64_t value = 0) {
    return {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, semaphore, value, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
  }

  // Ends and submits the commands.
  void submit(VkCommandBuffer commands, const std::vector<VkSemaphoreSubmitInfo>& waits,
              const std::vector<VkSemaphoreSubmitInfo>& signals, VkFence done = VK_NULL_HANDLE) {
    ASSERT_EQ(vkEndCommandBuffer(commands), VK_SUCCESS);
    const VkCommandBufferSubmitInfo buffer{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, commands};
    const VkSubmitInfo2 info{VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                             nullptr,
                             0,
                             size(waits),
                             waits.data(),
                             1,
                             &buffer,
                             size(signals),
                             signals.data()};
    ASSERT_EQ(vkQueueSubmit2(device().queue(), 1, &info, done), VK_SUCCESS);
  }

  VkCommandBuffer fill(const kit::Buffer& target, uint32_t value) {
    VkCommandBuffer commands = command_buffer();
    vkCmdFillBuffer(commands, target, 0, VK_WHOLE_SIZE, value);
    return commands;
  }

  void signal(VkSemaphore timeline, uint64_t value) {
    const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, value};
    ASSERT_EQ(vkSignalSemaphore(device(), &info), VK_SUCCESS);
  }

  VkResult wait(VkFence done, uint64_t timeout = UINT64_MAX) {
    return vkWaitForFences(device(), 1, &done, VK_TRUE, timeout);
  }
};

constexpr uint64_t kMillisecond = 1'000'000;

TEST_F(Synchronization, WorkWaitsForATimelineValueThatComesLater) {
  const kit::Buffer target = zeroed_buffer(4);
  VkSemaphore timeline = semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
  VkFence done = fence();
  submit(fill(target, 7), {at(timeline, 5)}, {at(timeline, 9)}, done);
  signal(timeline, 4);
  EXPECT_EQ(wait(done, kMillisecond), VK_TIMEOUT);
  EXPECT_EQ(vkGetFenceStatus(device(), done), VK_NOT_READY);
  EXPECT_EQ(target.as<uint32_t>()[0], 0U);

  signal(timeline, 5);
  EXPECT_EQ(wait(done), VK_SUCCESS);
  EXPECT_EQ(target.as<uint32_t>()[0], 7U);
  uint64_t value = 0;
  vkGetSemaphoreCounterValue(device(), timeline, &value);
  EXPECT_EQ(value, 9U);
}

TEST_F(Synchronization, ABinarySemaphoreCanBeUsedAgainAndAgain) {
  const kit::Buffer target = zeroed_buffer(4);
  VkSemaphore binary = semaphore(VK_SEMAPHORE_TYPE_BINARY);
  submit(fill(target, 0), {}, {at(binary)});
  for (uint32_t round = 1; round <= 50; ++round) submit(fill(target, round), {at(binary)}, {at(binary)});
  EXPECT_EQ(vkQueueWaitIdle(device().queue()), VK_SUCCESS);
  EXPECT_EQ(target.as<uint32_t>()[0], 50U);
}

TEST_F(Synchronization, WaitingForAnyFenceNeedsOnlyOne) {
  const std::array fences = {fence(), fence()};
  ASSERT_EQ(vkQueueSubmit(device().queue(), 0, nullptr, fences[1]), VK_SUCCESS);
  EXPECT_EQ(vkWaitForFences(device(), 2, fences.data(), VK_FALSE, UINT64_MAX - 1), VK_SUCCESS);
  EXPECT_EQ(vkWaitForFences(device(), 2, fences.data(), VK_TRUE, kMillisecond), VK_TIMEOUT);
  EXPECT_EQ(vkGetFenceStatus(device(), fences[1]), VK_SUCCESS);
  vkResetFences(device(), 1, &fences[1]);
  EXPECT_EQ(vkWaitForFences(device(), 2, fences.data(), VK_FALSE, 0), VK_TIMEOUT);
}

TEST_F(Synchronization, EventsPassBetweenHostAndQueue) {
  VkEvent from_host = make(vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  VkEvent from_queue = make(vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  vkSetEvent(device(), from_host);
  EXPECT_EQ(vkGetEventStatus(device(), from_queue), VK_EVENT_RESET);
  run([&](kit::Commands& commands) {
    vkCmdWaitEvents(commands, 1, &from_host, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, nullptr,
                    0, nullptr, 0, nullptr);
    vkCmdSetEvent(commands, from_queue, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    vkCmdResetEvent(commands, from_host, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
  });
  EXPECT_EQ(vkGetEventStatus(device(), from_queue), VK_EVENT_SET);
  EXPECT_EQ(vkGetEventStatus(device(), from_host), VK_EVENT_RESET);
}

TEST_F(Synchronization, AWaitingQueueDoesNotHoldUpAnother) {
  const float priority = 1;
  const std::array<VkDeviceQueueCreateInfo, 2> families = {
      {{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority},
       {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 1, 1, &priority}}};
  const VkPhysicalDeviceTimelineSemaphoreFeatures feature{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES,
                                                          nullptr, VK_TRUE};
  const VkDeviceCreateInfo device_info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &feature, 0, 2, families.data()};
  VkDevice two_queues = VK_NULL_HANDLE;
  ASSERT_EQ(vkCreateDevice(device().physical(), &device_info, nullptr, &two_queues), VK_SUCCESS);
  const VkSemaphoreTypeCreateInfo kind{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                       VK_SEMAPHORE_TYPE_TIMELINE};
  const VkSemaphoreCreateInfo semaphore_info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &kind};
  VkSemaphore timeline = VK_NULL_HANDLE;
  ASSERT_EQ(vkCreateSemaphore(two_queues, &semaphore_info, nullptr, &timeline), VK_SUCCESS);

  // Step i waits for the value i and signals the next. All steps of one queue are submitted before those of the other.
  constexpr uint64_t kSteps = 200;
  for (const uint32_t family : {1U, 0U}) {
    VkQueue queue = VK_NULL_HANDLE;
    vkGetDeviceQueue(two_queues, family, 0, &queue);
    for (uint64_t step = family; step < kSteps; step += 2) {
      const uint64_t next = step + 1;
      const VkTimelineSemaphoreSubmitInfo values{
          VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &step, 1, &next};
      const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
      const VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 1, &timeline, &stage, 0, nullptr, 1, &timeline};
      EXPECT_EQ(vkQueueSubmit(queue, 1, &info, VK_NULL_HANDLE), VK_SUCCESS);
    }
  }
  EXPECT_EQ(vkDeviceWaitIdle(two_queues), VK_SUCCESS);
  uint64_t value = 0;
  vkGetSemaphoreCounterValue(two_queues, timeline, &value);
  EXPECT_EQ(value, kSteps);
  vkDestroySemaphore(two_queues, timeline, nullptr);
  vkDestroyDevice(two_queues, nullptr);
}

TEST_F(Synchronization, InvalidWorkLosesTheDeviceAndSaysWhy) {
  GIVES_BAD_INPUT("an invalid command buffer");
  VkCommandBuffer commands = command_buffer();
  vkCmdDispatch(commands, 1, 1, 1);
  VkFence done = fence();
  const auto lines = log_of([&] {
    submit(commands, {}, {}, done);
    EXPECT_EQ(wait(done), VK_ERROR_DEVICE_LOST);
  });
  ASSERT_FALSE(lines.empty());
  EXPECT_NE(lines[0].find("no compute shader"), std::string::npos);
  EXPECT_EQ(vkQueueSubmit(device().queue(), 0, nullptr, VK_NULL_HANDLE), VK_ERROR_DEVICE_LOST);
  EXPECT_EQ(vkDeviceWaitIdle(device()), VK_ERROR_DEVICE_LOST);
}

}  // namespace
}  // namespace scoria::test
