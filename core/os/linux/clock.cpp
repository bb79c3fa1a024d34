#include "core/os/clock.h"

#include <ctime>

namespace scoria {
namespace {

uint64_t nanoseconds(const timespec& time) {
  return static_cast<uint64_t>(time.tv_sec) * 1'000'000'000 + static_cast<uint64_t>(time.tv_nsec);
}

uint64_t read_clock(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return nanoseconds(now);
}

}  // namespace

uint64_t monotonic_time() { return read_clock(CLOCK_MONOTONIC); }

std::span<const HostClock> host_clocks() {
  static constexpr HostClock kClocks[] = {
      {VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR, [](uint64_t monotonic) { return monotonic; }},
      {VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR, [](uint64_t) { return read_clock(CLOCK_MONOTONIC_RAW); }}};
  return kClocks;
}

uint64_t thread_cpu_time() { return read_clock(CLOCK_THREAD_CPUTIME_ID); }

uint64_t monotonic_tick() {
  timespec tick{};
  clock_getres(CLOCK_MONOTONIC, &tick);
  return nanoseconds(tick);
}

}  // namespace scoria
