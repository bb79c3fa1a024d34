// The CPU's instructions against their portable forms.
#include <gtest/gtest.h>

#include <random>

#include "core/cpu/isa.h"
#include "core/cpu/portable_instructions.h"
#include "core/cpu/vector_instructions.h"

namespace scoria {
namespace {

class VectorInstructions : public ::testing::Test {
 protected:
  void SetUp() override {
    if (!features_of(cpu_isa()).runs_vector_code) GTEST_SKIP() << "this CPU lacks them";
  }

  // Bytes at the ends of the ranges are common, so that lanes saturate and just fail to.
  template <typename T>
  portable::Lanes<T> lanes() {
    constexpr uint8_t kEdges[] = {0, 0, 0xff, 0xff, 0x7f, 0x80};
    portable::Lanes<uint8_t> bytes{};
    for (uint8_t& byte : bytes) byte = random_() % 4 != 0 ? kEdges[random_() % 6] : static_cast<uint8_t>(random_());
    return std::bit_cast<portable::Lanes<T>>(bytes);
  }

  template <typename To, typename From>
  void compare_packs() {
    const auto a = lanes<From>();
    const auto b = lanes<From>();
    EXPECT_EQ((native::pack_saturate<To, From>(a, b)), (portable::pack_saturate<To, From>(a, b)));
  }

  template <typename A, typename B>
  void compare_sums() {
    const auto a = lanes<A>();
    const auto b = lanes<B>();
    EXPECT_EQ(native::multiply_add_pairs(a, b), portable::multiply_add_pairs(a, b));
  }

  std::mt19937 random_{1};
};

TEST_F(VectorInstructions, OnIntegersMatch) {
  for (int i = 0; i < 20'000 && !HasFailure(); ++i) {
    compare_packs<int8_t, int16_t>();
    compare_packs<uint8_t, int16_t>();
    compare_packs<int16_t, int32_t>();
    compare_packs<uint16_t, int32_t>();
    compare_sums<uint8_t, int8_t>();
    compare_sums<int16_t, int16_t>();
    const auto bytes = lanes<uint8_t>();
    EXPECT_EQ(native::lowest_bits(bytes), portable::lowest_bits(bytes));
  }
}

// Every half, and the floats beside it and round the tie above it.
TEST_F(VectorInstructions, OnHalvesMatch) {
  for (uint32_t half = 0; half <= UINT16_MAX; ++half) {
    const auto wide = std::bit_cast<uint32_t>(native::widen_half(half));
    ASSERT_EQ(wide, std::bit_cast<uint32_t>(portable::widen_half(half))) << half;
    for (const uint32_t step : {0U, 1U, 0xfffU, 0x1000U, 0x1001U, 0x400000U, ~0U}) {
      const auto value = std::bit_cast<float>(wide + step);
      ASSERT_EQ(native::narrow_to_half(value), portable::narrow_to_half(value)) << wide + step;
    }
  }
}

}  // namespace

}  // namespace scoria
