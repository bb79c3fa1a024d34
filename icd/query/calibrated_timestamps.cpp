// Relates timestamp queries to the host's clocks. The device's clock is CLOCK_MONOTONIC, in nanoseconds.
#include <array>
#include <ctime>
#include <string>

#include "icd/base/entry.h"

namespace scoria::icd {
namespace {

constexpr std::array kTimeDomains = {VK_TIME_DOMAIN_DEVICE_KHR, VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR,
                                     VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR};

uint64_t nanoseconds(const timespec& time) {
  return static_cast<uint64_t>(time.tv_sec) * 1'000'000'000 + static_cast<uint64_t>(time.tv_nsec);
}

uint64_t read_clock(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return nanoseconds(now);
}

}  // namespace

VkResult entry::GetPhysicalDeviceCalibrateableTimeDomainsKHR(VkPhysicalDevice, uint32_t* count,
                                                             VkTimeDomainKHR* domains) {
  return enumerate(kTimeDomains, count, domains);
}

VkResult entry::GetCalibratedTimestampsKHR(VkDevice, uint32_t count, const VkCalibratedTimestampInfoKHR* infos,
                                           uint64_t* timestamps, uint64_t* max_deviation) {
  const uint64_t monotonic = read_clock(CLOCK_MONOTONIC);
  const uint64_t raw = read_clock(CLOCK_MONOTONIC_RAW);
  const uint64_t elapsed = read_clock(CLOCK_MONOTONIC) - monotonic;
  timespec tick{};
  clock_getres(CLOCK_MONOTONIC, &tick);
  *max_deviation = elapsed + nanoseconds(tick);
  for (uint32_t i = 0; i < count; ++i) {
    const VkTimeDomainKHR domain = infos[i].timeDomain;
    if (std::ranges::find(kTimeDomains, domain) == kTimeDomains.end()) {
      throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "time domain " + std::to_string(domain) + " cannot be calibrated");
    }
    timestamps[i] = domain == VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR ? raw : monotonic;
  }
  return VK_SUCCESS;
}

}  // namespace scoria::icd
