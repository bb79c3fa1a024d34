// A device that reads clocks.
#pragma once

#include "tests/icd/api_fixture.h"

namespace scoria::test {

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

}  // namespace scoria::test
