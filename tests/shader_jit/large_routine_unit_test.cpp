// Routines that are large enough to be split, to get a table of constants, or to go unoptimised.
#include <gmock/gmock.h>

#include <array>
#include <numeric>

#include "core/common/error.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "tests/shader_jit/routine_test.h"

namespace scoria::jit {
namespace {

using Lanes = std::array<uint32_t, 8>;
constexpr Type kLanes = kU32[8];

using LargeRoutine = RoutineTest;
INSTANTIATE_TEST_SUITE_P(EachIsa, LargeRoutine, ::testing::ValuesIn(RoutineTest::kTargets), RoutineTest::target_name);

Lanes rising_from(uint32_t first) {
  Lanes lanes{};
  std::iota(lanes.begin(), lanes.end(), first);
  return lanes;
}

// The first count is optimised and the second is not.
TEST_P(LargeRoutine, EveryKindOfConstantKeepsItsValue) {
  for (const uint32_t count : {500U, 6500U}) {
    struct {
      Lanes words = rising_from(1);
      float sum = 0;
    } actual, expected;
    run(&actual, [&](Val args) {
      Val words = load(kLanes, args);
      Val sum = load(kF32, args + sizeof(Lanes));
      for (uint32_t k = 0; k < count; ++k) {
        const Lanes lanes = rising_from(k * 77);
        words = ((words + (k + 2)) ^ constant_vector(std::span<const uint32_t>(lanes))) + (words >> 3);
        sum = static_cast<float>(k) + 0.25F - sum;
      }
      const Val last = choose(sum > 0.0F, [] { return Val(1e9F); }, [] { return Val(-1e9F); });
      store(args, words);
      store(args + sizeof(Lanes), sum * last);
    });
    for (uint32_t k = 0; k < count; ++k) {
      for (uint32_t i = 0; uint32_t& word : expected.words) word = ((word + k + 2) ^ (k * 77 + i++)) + (word >> 3);
      expected.sum = static_cast<float>(k) + 0.25F - expected.sum;
    }
    EXPECT_EQ(actual.words, expected.words) << count;
    EXPECT_EQ(actual.sum, expected.sum * 1e9F) << count;
  }
}

TEST_P(LargeRoutine, ValuesLiveThroughThousandsOfBranchesAndSuspensions) {
  constexpr uint32_t kRounds = 1500;
  std::array<uint32_t, 4> actual = {5, 6, 7, 0};
  std::array<uint32_t, 4> expected = actual;
  run(actual.data(), [](Val args) {
    interleave(3U, 3, [&](Val instance) {
      const Val first = load(kU32, args + instance * 4);
      const Var own(first);
      for (uint32_t k = 0; k < kRounds; ++k) {
        when((own.get() & 2) == 0, [&] { own.set(own.get() * 5 + load(kU32, args + 12)); });
        own.set(own.get() + k);
        store(args + 12, own.get());
        suspend();
      }
      store(args + instance * 4, own.get() - first);
    });
  });
  for (uint32_t k = 0; k < kRounds; ++k) {
    for (uint32_t& own : std::span(expected).first(3)) {
      if ((own & 2) == 0) own = own * 5 + expected[3];
      expected[3] = own += k;
    }
  }
  EXPECT_EQ(actual, (std::array{expected[0] - 5, expected[1] - 6, expected[2] - 7, expected[3]}));
}

TEST(LargeFrame, SpillsThatWouldOverflowTheStackAreAnError) {
  const auto with_live_values = [](size_t count) {
    compile_routine(kIsas.back(), [=](Val args) {
      // Variables that are small enough to stay on the stack.
      for (int i = 0; i < 500; ++i) store(args + 8 * i, stack_memory(10 << 10));
      std::vector<Val> values(count);
      for (Val& value : values) value = load_volatile(kU64[16], args);
      for (const Val& value : values) store(args, value);
    });
  };
  EXPECT_NO_THROW(with_live_values(10));
  try {
    with_live_values(20000);
    ADD_FAILURE() << "a frame of over 6 MiB was accepted";
  } catch (const Error& error) {
    EXPECT_EQ(error.result(), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    EXPECT_THAT(error.what(), ::testing::HasSubstr("the limit is 6"));
  }
}

}  // namespace
}  // namespace scoria::jit
