// Variables that are unwritten, large or copied whole.
#include <algorithm>
#include <numeric>

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

using Variables = DeviceTest;

TEST_F(Variables, SharedAndPrivateMemoryStartsAsZero) {
  const kit::Buffer seen = zeroed_buffer(8);
  dispatch(comp(R"(
    layout(local_size_x = 64) in;
    layout(binding = 0) buffer Seen { uint zero, seen; };
    shared uint common_words[64];
    void main() {
      uint own[64], i = gl_LocalInvocationIndex;
      own[zero] = 0;
      atomicOr(seen, common_words[63 - i] | own[i]);
      barrier();
      common_words[i] = own[i + zero] = 7;
      atomicOr(seen, own[i] - 7);
    })"),
           {kit::storage(seen)}, 5000);
  EXPECT_EQ(seen.as<uint32_t>()[1], 0U);
}

TEST_F(Variables, APayloadStartsAsZero) {
  const kit::Buffer seen = zeroed_buffer(4);
  const std::string head = R"(
    #extension GL_EXT_mesh_shader : require
    layout(binding = 0) buffer Seen { uint seen; };
    taskPayloadSharedEXT uint words[1024];)";
  const kit::GraphicsDesc desc{.shaders = {task(head + R"(void main() {
                    uint i = gl_WorkGroupID.x;
                    atomicOr(seen, words[i % 1024]);
                    for (uint k = 0; k < 1024; ++k) words[k] = 2;
                    EmitMeshTasksEXT(1, 1, 1);
                  })"),
                                           mesh(head + R"(
                    layout(triangles, max_vertices = 3, max_primitives = 1) out;
                    void main() { SetMeshOutputsEXT(0, 0); atomicOr(seen, words[5] / 2); })")},
                               .bindings = {kit::storage(seen)},
                               .discard = true};
  render(make_pass({}), desc,
         [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawMeshTasksEXT)(commands, 9000, 1, 1); });
  EXPECT_EQ(seen.as<uint32_t>()[0], 1U);
}

TEST_F(Variables, ArraysMayOutgrowAnyStack) {
  for (const auto& [words, invocations] : {std::pair(4096U, 1024U), std::pair(260000U, 32U)}) {
    std::vector<uint32_t> numbers(size_t{2} * invocations);
    std::iota(numbers.begin(), numbers.end(), 0);
    const kit::Buffer data = buffer(numbers);
    dispatch(comp("layout(local_size_x = " + std::to_string(invocations) +
                  ") in; const uint n = " + std::to_string(words) + R"(;
      layout(binding = 0) buffer Data { uint data[]; };
      void main() {
        uint own[n], i = gl_GlobalInvocationID.x;
        for (uint k = 0; k < n; ++k) own[k] = k + i;
        barrier();
        data[i] = own[n - 1 - data[i]];
      })"),
             {kit::storage(data)}, 2);
    EXPECT_EQ(data.to_vector<uint32_t>(), std::vector(numbers.size(), words - 1));
  }
}

// Each item is 4 words of header, 900 padded vectors and 3,000 words.
constexpr uint32_t kItemWords = 4 + 900 * 4 + 3000;
constexpr const char* kItem = "struct Item { uint head; uvec3 vectors[900]; uint words[3000]; };";

bool is_padding(uint32_t word) { return word < 4 ? word != 0 : word < 4 + 900 * 4 && word % 4 == 3; }

TEST_F(Variables, ALargeStructIsCopiedInEitherDirectionWithoutItsPadding) {
  std::vector<uint32_t> words(size_t{3} * kItemWords);
  std::iota(words.begin(), words.end(), 0);
  for (const auto& [from, to] : {std::pair(0U, 2U), std::pair(2U, 1U), std::pair(1U, 1U)}) {
    const kit::Buffer items = buffer(words);
    dispatch(comp(std::string(kItem) + R"(
      layout(binding = 0) buffer Items { Item items[]; };
      layout(binding = 1) buffer Choice { uint from, to; };
      void main() { items[to] = items[from]; })"),
             {kit::storage(items), kit::storage(buffer(std::vector{from, to}))});
    std::vector<uint32_t> expected = words;
    for (uint32_t i = 0; i < kItemWords; ++i) {
      if (!is_padding(i)) expected[to * kItemWords + i] = words[from * kItemWords + i];
    }
    EXPECT_TRUE(items.to_vector<uint32_t>() == expected) << from << " to " << to;
  }
}

TEST_F(Variables, ALongCopyOntoItselfReadsBeforeItWrites) {
  for (const auto& [from, to] : {std::pair(0U, 3U), std::pair(3U, 0U)}) {
    std::vector<uint32_t> words(700);
    std::iota(words.begin(), words.end(), 0);
    const kit::Buffer data = buffer(words);
    std::string body = "uint a = from, b = to;";
    for (int i = 0; i < 600; ++i) body += "uint v" + std::to_string(i) + " = data[a + " + std::to_string(i) + "];\n";
    for (int i = 0; i < 600; ++i) body += "data[b + " + std::to_string(i) + "] = v" + std::to_string(i) + ";\n";
    dispatch(comp(R"(
      layout(binding = 0) buffer Data { uint data[]; };
      layout(binding = 1) buffer Choice { uint from, to; };
      void main() {)" +
                  body + "}"),
             {kit::storage(data), kit::storage(buffer(std::vector{from, to}))});
    std::iota(words.begin() + to, words.begin() + to + 600, from);
    EXPECT_TRUE(data.to_vector<uint32_t>() == words) << from << " to " << to;
  }
}

TEST_F(Variables, TwoLargeStructsCanBeSwapped) {
  std::vector<uint32_t> words(4000);
  std::iota(words.begin(), words.end(), 0);
  const kit::Buffer data = buffer(words);
  dispatch(comp(R"(
    struct Half { uint words[2000]; };
    layout(binding = 0) buffer Data { Half a, b; };
    void main() { Half first = a, second = b; a = second; b = first; })"),
           {kit::storage(data)});
  std::rotate(words.begin(), words.begin() + 2000, words.end());
  EXPECT_TRUE(data.to_vector<uint32_t>() == words);
}

}  // namespace
}  // namespace scoria::test
