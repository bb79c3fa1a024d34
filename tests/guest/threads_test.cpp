// Many threads use the driver at once. These tests also run under ThreadSanitizer: in the tsan preset, and as a host
// with an ordinary driver.
#include <deque>
#include <mutex>
#include <thread>

#include "tests/support/fixture.h"
#include "tests/support/host/scene.h"
#include "tests/support/latch.h"
#include "tests/support/system.h"

namespace scoria::test {
namespace {

constexpr uint32_t kThreads = 8;
constexpr uint32_t kQueues = 4;

// Before the driver reads its settings, so that there are workers on any machine.
const int kWorkersAreSet = set_variable("SCORIA_THREADS", "4", /*replace=*/false);

void at_once(uint32_t count, const std::function<void(uint32_t)>& body) {
  Latch start(count);
  std::vector<std::jthread> threads;
  for (uint32_t index = 0; index < count; ++index) {
    threads.emplace_back([&, index] {
      start.arrive_and_wait();
      try {
        body(index);
      } catch (const std::exception& error) {
        ADD_FAILURE() << "thread " << index << ": " << error.what();
      }
    });
  }
}

class Threads : public DeviceTest {
 protected:
  void SetUp() override {
    ASSERT_EQ(kWorkersAreSet, 0);
    for (uint32_t thread = 0; thread < kThreads; ++thread) scenes_.emplace_back(device());
    for (uint32_t index = 0; index < kQueues; ++index) vkGetDeviceQueue(device(), 0, index, &queues_[index]);
  }
  void TearDown() override {
    for (VkFence fence : fences_) vkDestroyFence(device(), fence, nullptr);
  }

  VkFence make_fence() {
    const VkFenceCreateInfo info{.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence = VK_NULL_HANDLE;
    kit::check(vkCreateFence(device(), &info, nullptr, &fence), "vkCreateFence");
    const std::lock_guard lock(fences_mutex_);
    return fences_.emplace_back(fence);
  }

  // Threads share each queue in pairs.
  void run_on(uint32_t thread, const kit::Recorder& record) {
    kit::Commands commands(device());
    record(commands);
    VkFence fence = make_fence();
    {
      const std::lock_guard lock(queue_mutexes_[thread % kQueues]);
      submit_to(queues_[thread % kQueues], commands, fence);
    }
    kit::check(vkWaitForFences(device(), 1, &fence, VK_TRUE, UINT64_MAX), "vkWaitForFences");
  }

  void draw_on(uint32_t thread, const kit::Pipeline& pipeline, Pattern pattern) {
    run_on(thread, [&](kit::Commands& commands) { scenes_[thread].record(commands, pipeline, pattern); });
    scenes_[thread].check(pattern);
  }

  // One thread writes a plain variable and calls `signal`. Another calls `wait`, and then must see it.
  static void hand_over(const std::function<void()>& signal, const std::function<void()>& wait) {
    int message = 0;
    at_once(2, [&](uint32_t thread) {
      if (thread == 0) {
        // Long after the other thread has last taken a lock, which would order the two as well.
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
        message = 42;
        signal();
      } else {
        wait();
        EXPECT_EQ(message, 42);
      }
    });
  }

  std::deque<Scene> scenes_;
  std::array<VkQueue, kQueues> queues_{};

 private:
  std::array<std::mutex, kQueues> queue_mutexes_;
  std::mutex fences_mutex_;
  std::vector<VkFence> fences_;
};

// In even rounds all ask for the same new shader, and in odd ones each for its own.
TEST_F(Threads, CreatePipelinesRecordAndSubmit) {
  at_once(kThreads, [&](uint32_t thread) {
    for (uint32_t round = 0; round < 12; ++round) {
      const Pattern pattern{.seed = 100 * round + round % 2 * thread, .steps = round < 2 ? kManySteps : 0};
      draw_on(thread, scenes_[thread].make_pipeline(pattern), pattern);
    }
  });
}

// It starts in the interpreter, and becomes machine code while the queues draw with it.
TEST_F(Threads, ShareOnePipelineFromItsFirstDraw) {
  const Pattern pattern{.seed = 77};
  const kit::Pipeline pipeline = scenes_[0].make_pipeline(pattern);
  at_once(kThreads, [&](uint32_t thread) {
    for (int round = 0; round < 8; ++round) draw_on(thread, pipeline, pattern);
  });
}

TEST_F(Threads, ShareOnePipelineCache) {
  const VkPipelineCacheCreateInfo cache_info{.sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO};
  VkPipelineCache cache = VK_NULL_HANDLE;
  ASSERT_EQ(vkCreatePipelineCache(device(), &cache_info, nullptr, &cache), VK_SUCCESS);
  size_t empty_size = 0;
  vkGetPipelineCacheData(device(), cache, &empty_size, nullptr);
  const kit::Shader shader = comp(R"(
    layout(local_size_x = 1) in;
    layout(constant_id = 0) const uint value = 0;
    layout(binding = 0) buffer Out { uint result; };
    void main() { result = value; })");
  at_once(kThreads, [&](uint32_t thread) {
    for (uint32_t round = 0; round < 6; ++round) {
      const uint32_t value = 1 + round + thread;
      const kit::Buffer result = zeroed_buffer(4);
      kit::Pipeline pipeline = kit::make_compute(device(), shader, {kit::storage(result)});
      const VkShaderModuleCreateInfo module{.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                            .codeSize = 4 * shader.code.size(),
                                            .pCode = shader.code.data()};
      const VkSpecializationMapEntry entry{0, 0, 4};
      const VkSpecializationInfo constants{1, &entry, 4, &value};
      const VkComputePipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                             .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, &module, 0,
                                                       VK_SHADER_STAGE_COMPUTE_BIT, VK_NULL_HANDLE, "main", &constants},
                                             .layout = pipeline.layout};
      ASSERT_EQ(vkCreateComputePipelines(device(), cache, 1, &info, nullptr, &pipeline.handle), VK_SUCCESS);
      run_on(thread, [&](kit::Commands& commands) {
        commands.bind(pipeline);
        vkCmdDispatch(commands, 1, 1, 1);
        commands.barrier();
      });
      vkDestroyPipeline(device(), pipeline, nullptr);
      EXPECT_EQ(result.as<uint32_t>()[0], value);

      std::vector<std::byte> data(1 << 16);
      size_t size = data.size();
      EXPECT_EQ(vkGetPipelineCacheData(device(), cache, &size, data.data()), VK_SUCCESS);
      EXPECT_GT(size, empty_size);
    }
  });
  vkDestroyPipelineCache(device(), cache, nullptr);
}

TEST_F(Threads, AFenceOrdersItsWaiterAfterTheSubmitter) {
  VkFence fence = make_fence();
  kit::Commands commands(device());
  scenes_[0].record(commands, scenes_[0].make_pipeline({5}), {5});
  hand_over([&] { submit_to(queues_[1], commands, fence); },
            [&] {
              while (vkGetFenceStatus(device(), fence) == VK_NOT_READY) std::this_thread::yield();
              scenes_[0].check({5});
            });
}

TEST_F(Threads, ATimelineSemaphoreOrdersItsWaiterAfterTheSignaller) {
  const VkSemaphoreTypeCreateInfo type{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                       .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
  const VkSemaphoreCreateInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = &type};
  VkSemaphore semaphore = VK_NULL_HANDLE;
  ASSERT_EQ(vkCreateSemaphore(device(), &info, nullptr, &semaphore), VK_SUCCESS);
  const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, semaphore, 1};
  hand_over([&] { vkSignalSemaphore(device(), &signal); },
            [&] {
              for (uint64_t value = 0; value == 0; std::this_thread::yield()) {
                ASSERT_EQ(vkGetSemaphoreCounterValue(device(), semaphore, &value), VK_SUCCESS);
              }
            });
  vkDestroySemaphore(device(), semaphore, nullptr);
}

TEST_F(Threads, AnEventOrdersItsReaderAfterTheSetter) {
  const VkEventCreateInfo info{.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
  VkEvent event = VK_NULL_HANDLE;
  ASSERT_EQ(vkCreateEvent(device(), &info, nullptr, &event), VK_SUCCESS);
  hand_over([&] { vkSetEvent(device(), event); },
            [&] {
              while (vkGetEventStatus(device(), event) == VK_EVENT_RESET) std::this_thread::yield();
            });
  vkDestroyEvent(device(), event, nullptr);
}

// No other device is alive, so the workers end and start again while some thread draws.
TEST(Instances, ComeAndGoOnManyThreads) {
  select_driver();
  at_once(4, [](uint32_t thread) {
    for (uint32_t round = 0; round < 5; ++round) {
      const kit::Device device;
      Scene(device).draw({.seed = thread + round});
    }
  });
}

}  // namespace
}  // namespace scoria::test
