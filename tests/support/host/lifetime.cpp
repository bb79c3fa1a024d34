// Scenarios in which the library or the process comes and goes: unloading, exit and fork.
#include <dlfcn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <latch>
#include <thread>

#include "tests/support/host/census.h"
#include "tests/support/host/scenario.h"
#include "tests/support/host/scene.h"

namespace scoria::test {
namespace {

// A device whose queue has a row of shaders to compile and run.
class BusyDevice {
 public:
  explicit BusyDevice(uint32_t shaders) : last_{shaders, 3} {
    const VkEventCreateInfo info{.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    kit::check(vkCreateEvent(device_, &info, nullptr, &begun_), "vkCreateEvent");
    kit::check(vkCreateEvent(device_, &info, nullptr, &ended_), "vkCreateEvent");
    for (uint32_t seed = 1; seed <= shaders; ++seed) {
      scene_.record(commands_, scene_.make_pipeline({seed, 3}), {seed, 3});
      if (seed == 1) vkCmdSetEvent(commands_, begun_, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    }
    vkCmdSetEvent(commands_, ended_, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    submit_to(device_.queue(), commands_);
    while (vkGetEventStatus(device_, begun_) == VK_EVENT_RESET) usleep(100);
  }
  ~BusyDevice() {
    vkDeviceWaitIdle(device_);
    vkDestroyEvent(device_, begun_, nullptr);
    vkDestroyEvent(device_, ended_, nullptr);
  }

  const kit::Device& device() const { return device_; }
  bool is_busy() const { return vkGetEventStatus(device_, ended_) == VK_EVENT_RESET; }
  void finish() const {
    kit::check(vkDeviceWaitIdle(device_), "vkDeviceWaitIdle");
    scene_.check(last_);
  }

 private:
  const kit::Device device_{
      {.extensions = {VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME, VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME}}};
  const Scene scene_{device_};
  kit::Commands commands_{device_};
  const Pattern last_;
  VkEvent begun_ = VK_NULL_HANDLE;
  VkEvent ended_ = VK_NULL_HANDLE;
};

// Never destroyed, and reachable, as a leak checker wants it.
BusyDevice* volatile abandoned = nullptr;

// `child` must not return.
void run_in_a_child(void (*child)()) {
  const pid_t id = fork();
  require(id >= 0, "fork failed");
  if (id == 0) child();
  int status = -1;
  waitpid(id, &status, 0);
  require(status == 0, "the child ended with wait status " + std::to_string(status));
}

std::string driver_path() {
  const kit::Device device;
  for (const std::string& line : lines_of("/proc/self/maps")) {
    if (line.find("libvulkan_scoria.so") != std::string::npos) return line.substr(line.find('/'));
  }
  throw std::runtime_error("the driver is not mapped");
}

// The loader closes the library with the last instance.
const Scenario kReload("reload", [] {
  const std::vector<std::string> files = open_files();
  const std::string path = driver_path();
  for (int round = 0; round < 3; ++round) {
    void* const library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
    require(library != nullptr && dlclose(library) == 0, "the driver cannot be opened and closed");
    // This thread and a fork come after the unloading, where a destructor or a handler left behind would be called.
    std::latch drawn(1);
    std::latch unloaded(1);
    std::jthread user([&] {
      draw_on_a_new_device();
      drawn.count_down();
      unloaded.wait();
    });
    drawn.wait();
    run_in_a_child([] { _exit(0); });
    unloaded.count_down();
    user.join();
    require_one_thread();
    require(open_files() == files, "a descriptor outlives the last instance");
  }
});

const Scenario kExitIdle("exit-idle", [] {
  abandoned = new BusyDevice(1);
  abandoned->finish();
});

const Scenario kExitBusy("exit-busy", [] { abandoned = new BusyDevice(200); });

// The handler is registered before the driver is loaded, so it runs after any of the driver's own.
const Scenario kDrawInExitHandler("draw-in-exit-handler", [] {
  std::atexit([] {
    abandoned->finish();
    delete abandoned;
    draw_on_a_new_device();
  });
  abandoned = new BusyDevice(8);
});

const Scenario kForkWhileBusy("fork-while-busy", [] {
  const size_t own_files = open_files().size();
  const BusyDevice busy(20);
  const VkExportSemaphoreCreateInfo exported{.sType = VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                             .handleTypes = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT};
  const VkSemaphoreCreateInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = &exported};
  VkSemaphore semaphore = VK_NULL_HANDLE;
  kit::check(vkCreateSemaphore(busy.device(), &info, nullptr, &semaphore), "vkCreateSemaphore");
  require(open_files().size() > own_files, "the driver holds no descriptor that a child could inherit");
  do {
    run_in_a_child([] {
      execl("/proc/self/exe", "guest-host", "show-inheritance", nullptr);
      _exit(1);
    });
    // As after an exec that failed.
    run_in_a_child([] { std::exit(0); });
  } while (busy.is_busy());
  busy.finish();
  vkDestroySemaphore(busy.device(), semaphore, nullptr);
});

const Scenario kShowInheritance("show-inheritance", [] {
  std::printf("%zu files, signals %lx blocked and %lx ignored\n", open_files().size(),
              status_field("SigBlk", "/proc/self", 16), status_field("SigIgn", "/proc/self", 16));
  std::fflush(stdout);
});

// The parent's workers do not exist in the child.
const Scenario kDrawInChild("draw-in-child", [] {
  const kit::Device device;
  const Scene scene(device);
  scene.draw({1, kManySteps});
  run_in_a_child([] {
    draw_on_a_new_device();
    std::exit(0);
  });
  scene.draw({2, kManySteps});
});

}  // namespace
}  // namespace scoria::test
