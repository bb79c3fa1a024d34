// Relates timestamp queries to the host's clocks. The device's clock is monotonic_time().
#include <algorithm>
#include <string>
#include <vector>

#include "core/os/clock.h"
#include "icd/base/entry.h"

namespace scoria::icd {
namespace {

uint64_t read_clock(VkTimeDomainKHR domain, uint64_t monotonic) {
  if (domain == VK_TIME_DOMAIN_DEVICE_KHR) return monotonic;
  const std::span clocks = host_clocks();
  const auto clock = std::ranges::find(clocks, domain, &HostClock::domain);
  if (clock != clocks.end()) return clock->read(monotonic);
  throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "time domain " + std::to_string(domain) + " cannot be calibrated");
}

}  // namespace

VkResult entry::GetPhysicalDeviceCalibrateableTimeDomainsKHR(VkPhysicalDevice, uint32_t* count,
                                                             VkTimeDomainKHR* domains) {
  std::vector all = {VK_TIME_DOMAIN_DEVICE_KHR};
  for (const HostClock& clock : host_clocks()) all.push_back(clock.domain);
  return enumerate(all, count, domains);
}

VkResult entry::GetCalibratedTimestampsKHR(VkDevice, uint32_t count, const VkCalibratedTimestampInfoKHR* infos,
                                           uint64_t* timestamps, uint64_t* max_deviation) {
  const uint64_t monotonic = monotonic_time();
  for (uint32_t i = 0; i < count; ++i) timestamps[i] = read_clock(infos[i].timeDomain, monotonic);
  *max_deviation = monotonic_time() - monotonic + monotonic_tick();
  return VK_SUCCESS;
}

}  // namespace scoria::icd
