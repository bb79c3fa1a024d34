// OpReadClockKHR, through the loader.
#include <algorithm>

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

using Clock = DeviceTest;

TEST_F(Clock, EachReadIsMadeAgainAndNeverFalls) {
  VkPhysicalDeviceShaderClockFeaturesKHR features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_CLOCK_FEATURES_KHR};
  open({.extensions = {VK_KHR_SHADER_CLOCK_EXTENSION_NAME}, .more_features = &features});
  const kit::Buffer times = zeroed_buffer(200 * sizeof(uint64_t));
  dispatch(comp(R"(
    #extension GL_ARB_gpu_shader_int64 : require
    #extension GL_EXT_shader_realtime_clock : require
    layout(binding = 0) buffer Times { uint64_t times[]; };
    void main() {
      for (int i = 0; i < times.length(); i += 2) {
        times[i] = clockRealtimeEXT();
        times[i + 1] = packUint2x32(clockRealtime2x32EXT());
      }
    })"),
           {kit::storage(times)});
  EXPECT_TRUE(std::ranges::is_sorted(times.as<uint64_t>()));
  EXPECT_LT(times.as<uint64_t>().front(), times.as<uint64_t>()[198]);
}

}  // namespace
}  // namespace scoria::test
