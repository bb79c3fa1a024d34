// The largest buffer that a shader can address, and loops far longer than a GPU's watchdog allows.
#include <cstdint>

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

using LargeWork = DeviceTest;

// Only the pages that the test touches become resident.
kit::Buffer untouched_buffer(const kit::Device& device, VkDeviceSize size) {
  kit::Buffer buffer{.size = size};
  const VkBufferCreateInfo info = {
      .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
  kit::check(vkCreateBuffer(device, &info, nullptr, &buffer.handle), "vkCreateBuffer");
  VkMemoryRequirements needs{};
  vkGetBufferMemoryRequirements(device, buffer, &needs);
  VkDeviceMemory memory = device.allocate(needs);
  buffer.owner = kit::make_owner([&device, handle = buffer.handle, memory] {
    vkDestroyBuffer(device, handle, nullptr);
    vkFreeMemory(device, memory, nullptr);
  });
  kit::check(vkBindBufferMemory(device, buffer, memory, 0), "vkBindBufferMemory");
  kit::check(vkMapMemory(device, memory, 0, size, 0, &buffer.mapped), "vkMapMemory");
  return buffer;
}

TEST_F(LargeWork, EveryFormOfAccessReachesTheLastWordOfTwoGibibytes) {
  open({.robust = true});
  constexpr uint32_t kBytes = 1u << 31;
  ASSERT_GE(device().properties().limits.maxStorageBufferRange, kBytes);
  kit::Buffer large;
  try {
    large = untouched_buffer(device(), kBytes);
  } catch (const kit::Error& error) {
    if (error.result() != VK_ERROR_OUT_OF_DEVICE_MEMORY) throw;
    GTEST_SKIP() << "the heap is smaller than 2 GiB";
  }
  const std::span<uint32_t> tail = large.as<uint32_t>().last(64);
  for (uint32_t i = 0; i < 64; ++i) tail[i] = 100 + i;
  const kit::Buffer results = zeroed_buffer(16 * 2 * sizeof(Uint4));
  dispatch(comp(R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer Words { uint words[]; };
    layout(binding = 0) buffer Quads { uvec4 quads[]; };
    layout(binding = 1) buffer Results { uvec4 results[]; };
    void main() {
      uint i = gl_LocalInvocationIndex, end = words.length();
      results[2 * i] = uvec4(words[end - 1], words[end - 16 + i], words[end - 16 + (i ^ 5)], words[end - 8 + i]);
      results[2 * i + 1] = uvec4(end, quads[end / 4 - 16 + (i ^ 3)].xw, words[(1 << 29) - 1]);
      barrier();
      words[end - 16 + (i ^ 5)] = i;
      words[end - 32 + i] = i;
      barrier();
      atomicAdd(words[end - 1], 1000);
    })"),
           {kit::storage(large), kit::storage(results)});
  for (uint32_t i = 0; i < 16; ++i) {
    EXPECT_EQ(results.as<Uint4>()[size_t{2} * i], (Uint4{163, 148 + i, 148 + (i ^ 5), i < 8 ? 156 + i : 0}));
    EXPECT_EQ(results.as<Uint4>()[2 * i + 1], (Uint4{kBytes / 4, 100 + 4 * (i ^ 3), 103 + 4 * (i ^ 3), 163}));
    EXPECT_EQ(tail[32 + i], i);
    EXPECT_EQ(tail[48 + i], (i ^ 5) + (i == 15 ? 16000 : 0));
  }
}

TEST_F(LargeWork, DivergentLoopsRunToTheirEnds) {
  const std::vector<uint32_t> counts = {0, 65'536, 16'777'217, 30'000'001};
  const std::string walk = R"(
    layout(binding = 0) buffer States { uint states[]; };
    void walk(uint i) {
      uint state = 1;
      for (uint left = states[i]; left != 0; --left) state = state * 1664525u + 1013904223u;
      states[i] = state;
    })";
  std::vector<uint32_t> expected;
  for (const uint32_t count : counts) {
    uint32_t state = 1;
    for (uint32_t i = 0; i < count; ++i) state = state * 1664525u + 1013904223u;
    expected.push_back(state);
  }

  const kit::Buffer computed = buffer(counts);
  dispatch(comp(walk + "layout(local_size_x = 4) in; void main() { walk(gl_LocalInvocationIndex); }"),
           {kit::storage(computed)});
  EXPECT_EQ(computed.to_vector<uint32_t>(), expected);

  const kit::Buffer shaded = buffer(counts);
  draw(make_pass({.width = 4}),
       {.shaders = {fullscreen_vert(), frag(walk + "void main() { walk(uint(gl_FragCoord.x)); }")},
        .bindings = {kit::storage(shaded)}},
       3);
  EXPECT_EQ(shaded.to_vector<uint32_t>(), expected);
}

}  // namespace
}  // namespace scoria::test
