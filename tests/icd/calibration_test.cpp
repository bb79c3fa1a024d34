// Calibrated timestamps.
#include <ctime>

#include "tests/icd/api_fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

class Calibration : public ApiTest {
 protected:
  void SetUp() override { open({.extensions = {VK_KHR_CALIBRATED_TIMESTAMPS_EXTENSION_NAME}}); }

  uint64_t now(VkTimeDomainKHR domain) {
    const VkCalibratedTimestampInfoKHR info = {VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_KHR, nullptr, domain};
    uint64_t time = 0;
    uint64_t deviation = 0;
    kit::check(KIT_PROC(device(), vkGetCalibratedTimestampsKHR)(device(), 1, &info, &time, &deviation), "calibration");
    return time;
  }
};

TEST_F(Calibration, ATimestampQueryLiesBetweenTwoReadingsOfTheDeviceClock) {
  VkQueryPool pool = make(vkCreateQueryPool, vkDestroyQueryPool,
                          {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TIMESTAMP, 1});
  vkResetQueryPool(device(), pool, 0, 1);
  const uint64_t before = now(VK_TIME_DOMAIN_DEVICE_KHR);
  run([&](kit::Commands& commands) { vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, pool, 0); });
  uint64_t written = 0;
  ASSERT_EQ(vkGetQueryPoolResults(device(), pool, 0, 1, 8, &written, 8, VK_QUERY_RESULT_64_BIT), VK_SUCCESS);
  EXPECT_LE(before, written);
  EXPECT_LE(written, now(VK_TIME_DOMAIN_DEVICE_KHR));
}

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

TEST_F(Calibration, AnUnlistedDomainIsRefused) {
  GIVES_BAD_INPUT("a time domain that the device does not list");
  EXPECT_THROW(now(VK_TIME_DOMAIN_QUERY_PERFORMANCE_COUNTER_KHR), kit::Error);
}

}  // namespace
}  // namespace scoria::test
