// Calibrated timestamps.
#include "tests/icd/calibration_test.h"

#include "tests/support/validation.h"

namespace scoria::test {
namespace {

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

TEST_F(Calibration, AnUnlistedDomainIsRefused) {
  GIVES_BAD_INPUT("a time domain that the device does not list");
  EXPECT_THROW(now(VK_TIME_DOMAIN_PRESENT_STAGE_LOCAL_EXT), kit::Error);
}

}  // namespace
}  // namespace scoria::test
