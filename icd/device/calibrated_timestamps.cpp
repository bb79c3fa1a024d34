// Relates timestamp queries to the host's clocks. The device's clock is CLOCK_MONOTONIC, in nanoseconds.
#include <array>
#include <string>

#include "core/os/clock.h"
#include "icd/base/entry.h"

namespace scoria::icd {
namespace {

constexpr std::array kTimeDomains = {VK_TIME_DOMAIN_DEVICE_KHR, VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR,
                                     VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR};

}  // namespace

VkResult entry::GetPhysicalDeviceCalibrateableTimeDomainsKHR(VkPhysicalDevice, uint32_t* count,
                                                             VkTimeDomainKHR* domains) {
  return enumerate(kTimeDomains, count, domains);
}

VkResult entry::GetCalibratedTimestampsKHR(VkDevice, uint32_t count, const VkCalibratedTimestampInfoKHR* infos,
                                           uint64_t* timestamps, uint64_t* max_deviation) {
  const uint64_t monotonic = monotonic_time();
  const uint64_t raw = raw_monotonic_time();
  *max_deviation = monotonic_time() - monotonic + monotonic_tick();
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
