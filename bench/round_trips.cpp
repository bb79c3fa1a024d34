#include "bench/round_trips.h"

#include <algorithm>
#include <ctime>
#include <thread>

#include "bench/measure.h"
#include "examples/kit/embedded.h"

namespace bench {
namespace {

constexpr uint32_t kGroupSize = 64;
constexpr uint32_t kChainGroups = 4;
constexpr uint32_t kChainLength = 100;
// A driver may poll for new work a little while before its threads sleep.
constexpr std::chrono::milliseconds kSettlingTime{100};

// Leaves out the calling thread, whose own sleep has a cost.
double other_threads_cpu_ms() {
  const auto read = [](clockid_t clock) {
    timespec time{};
    clock_gettime(clock, &time);
    return 1e3 * static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_nsec);
  };
  const double own = read(CLOCK_THREAD_CPUTIME_ID);
  return read(CLOCK_PROCESS_CPUTIME_ID) - own;
}

double round_trip_us(const kit::Device& device, double seconds, const kit::Recorder& record) {
  kit::Commands commands(device);
  record(commands);
  commands.submit();
  std::vector<double> times;
  for (double total_ms = 0; total_ms < 1000 * seconds;) {
    const Clock::time_point start = Clock::now();
    record(commands);
    commands.submit();
    total_ms += times.emplace_back(milliseconds(Clock::now() - start));
  }
  return 1000 * median(times);
}

}  // namespace

RoundTrips measure_round_trips(double seconds) {
  const kit::Device device;
  const kit::Buffer counts = kit::make_buffer(device, sizeof(uint32_t) * kGroupSize * kChainGroups);
  const kit::Pipeline count = kit::make_compute(device, kit::embedded_shader("count.comp"), {kit::storage(counts)});
  const kit::Pass pass = kit::make_pass(device, {.width = 64, .height = 64});
  const kit::Pipeline gradient = kit::make_graphics(
      device, pass, {.shaders = {kit::embedded_shader("fullscreen.vert"), kit::embedded_shader("gradient.frag")}});

  uint32_t dispatched = 0;
  const auto dispatches = [&](uint32_t repeats, uint32_t groups) {
    return [&, repeats, groups](kit::Commands& commands) {
      commands.bind(count);
      for (uint32_t i = 0; i < repeats; ++i) {
        vkCmdDispatch(commands, groups, 1, 1);
        commands.barrier();
      }
      dispatched += repeats;
    };
  };
  RoundTrips result{.device = device.properties().deviceName};
  result.empty_us = round_trip_us(device, seconds / 4, [](kit::Commands&) {});
  result.dispatch_us = round_trip_us(device, seconds / 4, dispatches(1, 1));
  result.barriers_us = round_trip_us(device, seconds / 4, dispatches(kChainLength, kChainGroups));
  if (counts.as<uint32_t>()[0] != dispatched) throw std::runtime_error("the driver lost some dispatches");
  result.draw_us = round_trip_us(device, seconds / 4, [&](kit::Commands& commands) {
    commands.begin(pass);
    commands.bind(gradient);
    commands.push(0.0F);
    vkCmdDraw(commands, 3, 1, 0, 0);
    commands.end();
  });

  std::this_thread::sleep_for(kSettlingTime);
  const double before = other_threads_cpu_ms();
  std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
  result.idle_cpu_percent = std::max(other_threads_cpu_ms() - before, 0.0) / (10 * seconds);
  return result;
}

}  // namespace bench
