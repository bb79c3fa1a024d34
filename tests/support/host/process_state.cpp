// Scenarios that look at what the driver does to the process around it.
#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <clocale>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <new>

#include "tests/support/host/census.h"
#include "tests/support/host/scenario.h"
#include "tests/support/host/scene.h"

namespace scoria::test {
namespace {

std::map<std::string, uint64_t> shared_state() {
  std::map<std::string, uint64_t> state;
  for (int number = 1; number <= SIGSYS; ++number) {
    struct sigaction action = {};
    sigaction(number, nullptr, &action);
    state["the handler of signal " + std::to_string(number)] = reinterpret_cast<uintptr_t>(action.sa_handler);
  }
  state["the signal mask"] = status_field("SigBlk", "/proc/self", 16);
  state["the affinity"] = status_field("Cpus_allowed", "/proc/self", 16);
  state["the umask"] = status_field("Umask");
  state["the new handler"] = reinterpret_cast<uintptr_t>(std::get_new_handler());
  state["the terminate handler"] = reinterpret_cast<uintptr_t>(std::get_terminate());
  state["the locale"] = std::hash<std::string>()(std::setlocale(LC_ALL, nullptr));
  state["the floating-point mode"] = __builtin_ia32_stmxcsr() >> 6;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    state["the environment"] += std::hash<std::string>()(*variable);
  }
  return state;
}

const Scenario kWatchSharedState("watch-shared-state", [] {
  std::srand(1);
  const int first_random = std::rand();
  std::srand(1);
  const auto before = shared_state();
  const kit::Device device;
  Scene(device).draw({1, kManySteps});
  for (const auto& [name, value] : shared_state()) require(value == before.at(name), name + " changed");
  require(std::rand() == first_random, "the sequence of rand() changed");

  require(!other_threads().empty(), "the driver has no threads to look at");
  for (const std::string& thread : other_threads()) {
    const uint64_t blocked = status_field("SigBlk", thread, 16);
    for (const int number : {SIGINT, SIGTERM, SIGALRM, SIGCHLD, SIGUSR1, SIGPROF}) {
      require(blocked >> (number - 1) & 1, lines_of(thread + "/comm").at(0) + " takes the application's signals");
    }
  }
});

// Prints JSON, while a device that has drawn is alive.
const Scenario kShowUsage("show-usage", [] {
  const kit::Device device;
  const Scene scene(device);
  const kit::Pipeline pipeline = scene.make_pipeline({1, 3});
  kit::run(device, [&](kit::Commands& commands) { scene.record(commands, pipeline, {1, 3}); });
  scene.check({1, 3});
  VkPhysicalDeviceMemoryProperties memory{};
  vkGetPhysicalDeviceMemoryProperties(device.physical(), &memory);
  const std::vector<std::string> maps = lines_of("/proc/self/maps");
  const auto count = [&](const char* text) {
    return std::ranges::count_if(maps, [&](const std::string& line) { return line.find(text) != std::string::npos; });
  };
  std::printf(R"({"threads": %zu, "heap": %lu, "peak": %lu, "writable_code": %td, "code_in_files": %td})",
              other_threads().size(), memory.memoryHeaps[0].size, status_field("VmHWM") << 10, count(" rwx"),
              count("scoria-code"));
});

// Prints a line of JSON for each stretch of SOAK_STRETCH rounds, with the least that the process held after any of
// them. The least, because the driver's tables drop their dead entries in batches.
void soak(const std::function<void(uint32_t)>& round) {
  const char* const rounds_text = std::getenv("SOAK_ROUNDS");
  const char* const stretch_text = std::getenv("SOAK_STRETCH");
  require(rounds_text != nullptr && stretch_text != nullptr, "SOAK_ROUNDS and SOAK_STRETCH are not set");
  const uint64_t rounds = std::stoul(rounds_text);
  const uint64_t stretch = std::stoul(stretch_text);
  std::map<std::string, uint64_t> least;
  const auto note = [&](const char* name, uint64_t value) {
    uint64_t& known = least.try_emplace(name, value).first->second;
    known = std::min(known, value);
  };
  for (uint32_t done = 1; done <= rounds; ++done) {
    round(done);
    // On a busy machine, a compile in the background can last for a whole stretch.
    if (done % 8 == 0) await_idle_threads();
    const struct mallinfo2 heap = mallinfo2();
    note("allocated", heap.uordblks + heap.hblkhd);
    if (done % stretch < stretch - 3 && done % stretch != 0) continue;
    note("resident", status_field("VmRSS") << 10);
    note("mapped", status_field("VmSize") << 10);
    note("threads", other_threads().size());
    note("descriptors", open_files().size());
    if (done % stretch != 0) continue;
    std::printf(R"({"round": %u)", done);
    for (const auto& [name, value] : least) std::printf(R"(, "%s": %lu)", name.c_str(), value);
    std::puts("}");
    least.clear();
  }
}

// No shader comes twice, and one in 64 works enough to be compiled.
const Scenario kSoakPipelines("soak-pipelines", [] {
  const kit::Device device;
  const Scene scene(device);
  soak([&](uint32_t round) { scene.draw({.seed = 1000 + round, .steps = round % 64 == 1 ? kManySteps : 0}); });
});

const Scenario kSoakInstances("soak-instances", [] {
  soak([](uint32_t) {
    {
      const kit::Device device;
      Scene(device).draw({1, kManySteps});
    }
    require_one_thread();
  });
});

}  // namespace
}  // namespace scoria::test
