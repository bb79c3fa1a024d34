// One call of a shader that runs for so long that it leaves the interpreter halfway, with all that it holds.
#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

using LongCall = DeviceTest;

TEST_F(LongCall, KeepsNestedLoopsMasksAndPrivateArrays) {
  const kit::Buffer results = zeroed_buffer(24 * sizeof(uint32_t));
  dispatch(comp(R"(
    layout(local_size_x = 24) in;
    layout(binding = 0) buffer Results { uint results[]; };
    void main() {
      uint lane = gl_LocalInvocationIndex, x = lane, seen[4] = uint[](0, 0, 0, 0);
      bool odd = lane % 2 == 1;
      for (uint outer = 0; outer < 1000 + lane + results[lane]; ++outer) {
        for (uint inner = 0; inner < 900 + outer % 7; ++inner) {
          x = x * 1664525 + 1013904223;
          if (x >> 20 == lane) break;
          odd = odd != (x >> 31 == 0);
        }
        seen[x >> 30] += odd ? outer : 1;
      }
      results[lane] = x + seen[0] + 2 * seen[1] + 3 * seen[2] + 4 * seen[3];
    })"),
           {kit::storage(results)});
  for (uint32_t lane = 0; lane < 24; ++lane) {
    uint32_t x = lane;
    uint32_t sum = 0;
    bool odd = lane % 2 == 1;
    for (uint32_t outer = 0; outer < 1000 + lane; ++outer) {
      for (uint32_t inner = 0; inner < 900 + outer % 7; ++inner) {
        x = x * 1664525 + 1013904223;
        if (x >> 20 == lane) break;
        odd = odd != (x >> 31 == 0);
      }
      sum += ((x >> 30) + 1) * (odd ? outer : 1);
    }
    EXPECT_EQ(results.as<uint32_t>()[lane], x + sum) << lane;
  }
}

TEST_F(LongCall, KeepsBarriersSharedMemoryAndSampling) {
  constexpr uint32_t kRounds = 60'000;
  const kit::Image texture = image({.width = 2, .height = 2}, std::vector<Rgba8>(4, {255, 0, 0, 0}));
  const kit::Buffer words = buffer(std::vector<uint32_t>(64, kRounds));
  dispatch(comp(R"(
    layout(local_size_x = 64) in;
    layout(binding = 0) buffer Words { uint words[]; };
    layout(binding = 1) uniform sampler2D ones;
    shared uint ring[64];
    void main() {
      uint lane = gl_LocalInvocationIndex, x = lane;
      for (uint left = words[lane]; left != 0; --left) {
        ring[lane] = x;
        barrier();
        x = ring[(lane + 1) % 64] + uint(textureLod(ones, vec2(x % 16, lane) / 7, 0).r);
        barrier();
      }
      words[lane] = x;
    })"),
           {kit::storage(words), kit::sampled(texture, sampler())});
  for (uint32_t lane = 0; lane < 64; ++lane) EXPECT_EQ(words.as<uint32_t>()[lane], (lane + kRounds) % 64 + kRounds);
}

}  // namespace
}  // namespace scoria::test
