// Scenarios in which the application does what the driver must survive, or must not make worse.
#include <dlfcn.h>
#include <malloc.h>
#include <pthread.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <functional>
#include <thread>
#include <utility>

#include "tests/support/host/census.h"
#include "tests/support/host/scenario.h"
#include "tests/support/host/scene.h"

namespace scoria::test {
namespace {

// Ends a thread inside `body`, which never returns: by cancellation, or as Wine does, from a signal handler.
void end_thread_in(const std::function<void()>& body, bool cancel, uint32_t delay_us) {
  std::signal(SIGUSR1, [](int) { pthread_exit(PTHREAD_CANCELED); });
  struct Start {
    const std::function<void()>& body;
    std::atomic<bool> began = false;
  } start{body};
  const auto run = [](void* argument) -> void* {
    static_cast<Start*>(argument)->began = true;
    static_cast<Start*>(argument)->body();
    return nullptr;
  };
  pthread_t thread{};
  require(pthread_create(&thread, nullptr, run, &start) == 0, "no thread can be started");
  while (!start.began) sched_yield();
  usleep(delay_us);
  cancel ? pthread_cancel(thread) : pthread_kill(thread, SIGUSR1);
  void* result = nullptr;
  pthread_join(thread, &result);
  require(result == PTHREAD_CANCELED, "the wait returned");
}

const Scenario kEndWaitingThreads("end-waiting-threads", [] {
  const kit::Device device({.extensions = {VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME}});
  const VkExportSemaphoreCreateInfo exported{.sType = VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                             .handleTypes = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT};
  std::array<VkSemaphore, 2> semaphores{};
  for (const bool shared : {false, true}) {
    const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, shared ? &exported : nullptr,
                                         VK_SEMAPHORE_TYPE_TIMELINE};
    const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
    kit::check(vkCreateSemaphore(device, &info, nullptr, &semaphores[shared]), "vkCreateSemaphore");
  }
  VkFence fence = VK_NULL_HANDLE;
  const VkFenceCreateInfo fence_info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  kit::check(vkCreateFence(device, &fence_info, nullptr, &fence), "vkCreateFence");
  const uint64_t one = 1;
  const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  const VkTimelineSemaphoreSubmitInfo values{VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &one};
  const VkSubmitInfo submit{VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 1, semaphores.data(), &stage};
  kit::check(vkQueueSubmit(device.queue(), 1, &submit, fence), "vkQueueSubmit");

  const auto wait_for = [&](const VkSemaphore& semaphore) {
    const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &semaphore, &one};
    vkWaitSemaphores(device, &info, UINT64_MAX);
  };
  const std::vector<std::function<void()>> waits = {
      [&] { wait_for(semaphores[0]); }, [&] { wait_for(semaphores[1]); },
      [&] { vkWaitForFences(device, 1, &fence, VK_TRUE, uint64_t{1} << 50); }, [&] { vkQueueWaitIdle(device.queue()); },
      [&] { vkDeviceWaitIdle(device); }};
  for (const auto& wait : waits) {
    for (const bool cancel : {false, true}) end_thread_in(wait, cancel, 20000);
  }
  // A thread that polls is ended between any two instructions.
  for (uint32_t round = 0; round < 50; ++round) {
    end_thread_in(
        [&] {
          while (vkGetFenceStatus(device, fence) == VK_NOT_READY) {
          }
        },
        false, 2000);
  }

  const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, semaphores[0], 1};
  kit::check(vkSignalSemaphore(device, &signal), "vkSignalSemaphore");
  kit::check(vkWaitForFences(device, 1, &fence, VK_TRUE, UINT64_MAX), "vkWaitForFences");
  Scene(device).draw({1, kManySteps});
  vkDestroyFence(device, fence, nullptr);
  for (VkSemaphore semaphore : semaphores) vkDestroySemaphore(device, semaphore, nullptr);
});

// Not one byte is left for the thread's first call.
const Scenario kFirstCallWithoutMemory("first-call-without-memory", [] {
  mallopt(M_ARENA_MAX, 1);
  const kit::Device device;
  const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  std::atomic<bool> is_full = false;
  VkResult result = VK_SUCCESS;
  VkFence fence = VK_NULL_HANDLE;
  const auto create = KIT_PROC(device, vkCreateFence);
  std::thread newcomer([&] {
    while (!is_full) usleep(100);
    result = create(device, &info, nullptr, &fence);
  });
  rlimit before{};
  getrlimit(RLIMIT_AS, &before);
  const rlimit tight{(status_field("VmSize") << 10) + (4 << 20), before.rlim_max};
  setrlimit(RLIMIT_AS, &tight);
  void* blocks = nullptr;
  for (size_t bytes = 4096; bytes >= sizeof blocks; bytes -= sizeof blocks) {
    while (void* const block = std::malloc(bytes)) *static_cast<void**>(block) = std::exchange(blocks, block);
  }
  is_full = true;
  newcomer.join();
  setrlimit(RLIMIT_AS, &before);
  while (blocks != nullptr) std::free(std::exchange(blocks, *static_cast<void**>(blocks)));
  require(result == VK_ERROR_OUT_OF_HOST_MEMORY, "the call gave " + std::to_string(result));
});

const Scenario kThrowingAllocator("throwing-allocator", [] {
  const kit::Device device;
  const VkAllocationCallbacks callbacks{
      .pfnAllocation = [](void*, size_t, size_t, VkSystemAllocationScope) -> void* { throw std::bad_alloc(); }};
  const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  VkFence fence = VK_NULL_HANDLE;
  require(vkCreateFence(device, &info, &callbacks, &fence) == VK_ERROR_OUT_OF_HOST_MEMORY, "the exception was lost");
});

uint64_t cpus_of(const std::string& thread) {
  cpu_set_t cpus;
  sched_getaffinity(std::stoi(thread.substr(thread.rfind('/') + 1)), sizeof cpus, &cpus);
  return CPU_COUNT(&cpus);
}

void pin_this_thread() {
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  require(sched_setaffinity(0, sizeof one, &one) == 0, "the thread cannot be pinned");
}

// Prints the number of CPUs that each of the driver's threads may use.
void draw_and_show_cpus(const kit::Device& device) {
  Scene(device).draw({1, kManySteps});
  for (const std::string& thread : other_threads()) {
    if (lines_of(thread + "/comm").at(0).starts_with("scoria")) std::printf("%lu\n", cpus_of(thread));
  }
}

const Scenario kPinAfterCreation("pin-after-creation", [] {
  const kit::Device device;
  pin_this_thread();
  draw_and_show_cpus(device);
});

const Scenario kPinBesideAnother("pin-beside-another-thread", [] {
  std::thread([] { pause(); }).detach();
  pin_this_thread();
  draw_and_show_cpus(kit::Device());
});

const Scenario kPinByOpenMp("pin-by-openmp", [] {
  require(dlopen("libgomp.so.1", RTLD_NOW) != nullptr && cpus_of("/0") == 1, "OpenMP has not pinned the thread");
  draw_and_show_cpus(kit::Device());
});

const Scenario kPinProcess("pin-process", [] {
  pin_this_thread();
  draw_and_show_cpus(kit::Device());
});

// Prints the address space in use, once there has been work for every thread.
const Scenario kShowAddressSpace("show-address-space", [] {
  const kit::Device device;
  const kit::Buffer buffer = kit::make_buffer(device, 256 << 20);
  for (uint32_t round = 0; round < 4; ++round) {
    kit::run(device, [&](kit::Commands& commands) { vkCmdFillBuffer(commands, buffer, 0, VK_WHOLE_SIZE, round); });
  }
  Scene(device).draw({1, kManySteps});
  std::printf("%lu\n", status_field("VmSize") << 10);
});

void free_every_other(const kit::DeviceOptions& options) {
  constexpr size_t kCount = 4000;
  const kit::Device device(options);
  const size_t before = lines_of("/proc/self/maps").size();
  std::vector<VkDeviceMemory> memories(kCount);
  for (VkDeviceMemory& memory : memories) memory = device.allocate({64 << 10, 64, 1});
  for (size_t i = 0; i < kCount; i += 2) vkFreeMemory(device, memories[i], nullptr);
  const size_t added = lines_of("/proc/self/maps").size() - before;
  for (size_t i = 1; i < kCount; i += 2) vkFreeMemory(device, memories[i], nullptr);
  require(added < kCount / 100, std::to_string(added) + " mappings are in use");
}

const Scenario kFreeEveryOther("free-every-other", [] {
  free_every_other({});
  free_every_other({.extensions = {VK_EXT_MAP_MEMORY_PLACED_EXTENSION_NAME}});
});

}  // namespace
}  // namespace scoria::test
