// Loads of 8 and 16 bits from addresses that differ between lanes.
#include <numeric>

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

using NarrowLoads = DeviceTest;

TEST_F(NarrowLoads, ReadBlocksOfAnOddSizeAndGiveZerosPastTheEnd) {
  open({.robust = true});
  constexpr uint32_t kBlockBytes = 18;
  constexpr uint32_t kBlocks = 40;
  std::vector<uint8_t> bytes(size_t{kBlockBytes} * kBlocks);
  std::iota(bytes.begin(), bytes.end(), 3);
  const kit::Buffer blocks = buffer(bytes);
  const kit::Buffer results = zeroed_buffer(64 * sizeof(Uint4));
  dispatch(comp(R"(
    #extension GL_EXT_shader_explicit_arithmetic_types : require
    layout(local_size_x = 64) in;
    struct Block { uint16_t scale; uint8_t values[16]; };
    layout(binding = 0) readonly buffer Blocks { Block blocks[]; };
    layout(binding = 0) readonly buffer Bytes { u8vec4 quads[]; };
    layout(binding = 0) readonly buffer Halves { u16vec4 halves[]; };
    layout(binding = 1) buffer Results { uvec4 results[]; };
    void main() {
      uint i = gl_LocalInvocationIndex, k = i ^ 5;
      results[i] = uvec4(blocks[k].scale, blocks[k].values[i % 16], pack32(quads[3 * k].wzyx),
                         uint(halves[2 * k].y) + 65536 * uint(halves[2 * k].w));
    })"),
           {kit::storage(blocks), kit::storage(results)});
  const auto byte = [&](size_t at) -> uint32_t { return at < bytes.size() ? bytes[at] : 0; };
  const auto half = [&](size_t at) { return byte(at) | byte(at + 1) << 8; };
  for (size_t i = 0; i < 64; ++i) {
    const size_t k = i ^ 5;
    const Uint4 expected = {half(k * kBlockBytes), byte(k * kBlockBytes + 2 + i % 16),
                            byte(12 * k) << 24 | byte(12 * k + 1) << 16 | byte(12 * k + 2) << 8 | byte(12 * k + 3),
                            half(16 * k + 2) | half(16 * k + 6) << 16};
    EXPECT_EQ(results.as<Uint4>()[i], expected) << i;
  }
}

// Four invocations share each block. The first block starts on a multiple of four or not, and the last is cut short.
TEST_F(NarrowLoads, ReadBlocksThatSeveralInvocationsShare) {
  open({.robust = true});
  std::vector<uint16_t> halves(140);
  std::iota(halves.begin(), halves.end(), 1000);
  const auto half = [&](size_t at) -> uint32_t { return at < halves.size() ? halves[at] : 0; };
  const kit::Shader shader = comp(R"(
    #extension GL_EXT_shader_explicit_arithmetic_types : require
    layout(local_size_x = 64) in;
    layout(binding = 0) readonly buffer Halves { uint16_t halves[]; };
    layout(binding = 0) readonly buffer Pairs { uvec2 pairs[]; };
    layout(binding = 1) buffer Results { uvec4 results[]; };
    layout(binding = 2) uniform First { uint first; };
    void main() {
      uint i = first + gl_LocalInvocationIndex, block = i / 4, quarter = i % 4;
      results[i - first] = uvec4(halves[block * 9 + 1 + quarter * 2], halves[block + quarter * 20], pairs[block * 2 + quarter]);
    })");
  for (const uint32_t first : {0U, 3U}) {
    const kit::Buffer results = zeroed_buffer(64 * sizeof(Uint4));
    dispatch(shader, {kit::storage(buffer(halves)), kit::storage(results), kit::uniform(buffer(std::vector{first}))});
    for (size_t i = 0; i < 64; ++i) {
      const size_t block = (first + i) / 4;
      const size_t quarter = (first + i) % 4;
      const size_t pair = 4 * (block * 2 + quarter);
      const Uint4 expected = {half(block * 9 + 1 + quarter * 2), half(block + quarter * 20),
                              half(pair) | half(pair + 1) << 16, half(pair + 2) | half(pair + 3) << 16};
      EXPECT_EQ(results.as<Uint4>()[i], expected) << first << " + " << i;
    }
  }
}

}  // namespace
}  // namespace scoria::test
