// The clocks that timestamps are calibrated with.
#include <ctime>

#include "tests/icd/calibration_test.h"

namespace scoria::test {
namespace {

TEST_F(Calibration, TheHostDomainsAreTheHostsClocks) {
  for (const auto& [domain, clock] : {std::pair(VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR, CLOCK_MONOTONIC),
                                      std::pair(VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR, CLOCK_MONOTONIC_RAW)}) {
    const uint64_t before = now(domain);
    timespec host{};
    clock_gettime(clock, &host);
    const auto between = static_cast<uint64_t>(host.tv_sec * 1'000'000'000 + host.tv_nsec);
    EXPECT_LE(before, between);
    EXPECT_LE(between, now(domain));
  }
}

}  // namespace
}  // namespace scoria::test
