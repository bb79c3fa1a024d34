// The host's clocks.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <span>

namespace scoria {

// These three give nanoseconds.
uint64_t monotonic_time();
// The least step of the first.
uint64_t monotonic_tick();
// The time for which the calling thread has run.
uint64_t thread_cpu_time();

// A clock that applications can read too.
struct HostClock {
  VkTimeDomainKHR domain;
  // In the clock's own unit. `monotonic` is a monotonic_time() that has just been read.
  uint64_t (*read)(uint64_t monotonic);
};
std::span<const HostClock> host_clocks();

}  // namespace scoria
