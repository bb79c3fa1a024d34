#include "core/os/clock.h"

#include <bit>

#include "core/os/windows/system.h"

namespace scoria {
namespace {

constexpr uint64_t kSecond = 1'000'000'000;

uint64_t counts_per_second() {
  LARGE_INTEGER rate{};
  QueryPerformanceFrequency(&rate);
  return rate.QuadPart;
}

uint64_t read_counter() {
  LARGE_INTEGER now{};
  QueryPerformanceCounter(&now);
  return now.QuadPart;
}

}  // namespace

uint64_t monotonic_time() {
  const uint64_t rate = counts_per_second();
  const uint64_t now = read_counter();
  return now / rate * kSecond + now % rate * kSecond / rate;
}

uint64_t monotonic_tick() { return (kSecond - 1) / counts_per_second() + 1; }

// It moves only with the scheduler's tick.
uint64_t thread_cpu_time() {
  FILETIME unused{};
  FILETIME kernel{};
  FILETIME user{};
  GetThreadTimes(GetCurrentThread(), &unused, &unused, &kernel, &user);
  return 100 * (std::bit_cast<uint64_t>(kernel) + std::bit_cast<uint64_t>(user));
}

std::span<const HostClock> host_clocks() {
  static constexpr HostClock kClocks[] = {
      {VK_TIME_DOMAIN_QUERY_PERFORMANCE_COUNTER_KHR, [](uint64_t) { return read_counter(); }}};
  return kClocks;
}

}  // namespace scoria
