// The arithmetic that the build for Windows brings with it, against glibc's.
#include <gtest/gtest.h>

#include <random>
#include <vector>

#include "../../../packaging/windows/exact_maths.h"

namespace scoria {
namespace {

template <typename Float>
class ExactMaths : public ::testing::Test {
 protected:
  using Bits = std::conditional_t<sizeof(Float) == 4, uint32_t, uint64_t>;
  using Limits = std::numeric_limits<Float>;

  static bool same(Float a, Float b) {
    return std::bit_cast<Bits>(a) == std::bit_cast<Bits>(b) || (std::isnan(a) && std::isnan(b));
  }

  static std::vector<Float> edges() {
    std::vector<Float> all;
    for (const Float x : {Float{0}, Limits::denorm_min(), Limits::min(), Float{0.5}, Float{1}, 1 + Limits::epsilon(),
                          Float{1.5}, Float{2.5}, 1 / Limits::epsilon() - Float{0.5}, 1 / Limits::epsilon() + 1,
                          Limits::max(), Limits::infinity(), Limits::quiet_NaN()}) {
      all.insert(all.end(), {x, -x});
    }
    return all;
  }

  // Few bits make ties common.
  Float random() {
    const auto bits = static_cast<Bits>(engine_());
    return std::bit_cast<Float>(engine_() % 2 == 0 ? bits : bits & ~Bits{0} << engine_() % Limits::digits);
  }

 private:
  std::mt19937_64 engine_{1};  // NOLINT(bugprone-random-generator-seed)
};

using Floats = ::testing::Types<float, double>;
TYPED_TEST_SUITE(ExactMaths, Floats);

TYPED_TEST(ExactMaths, AFusedMultiplyAddRoundsOnce) {
  const auto check = [&](TypeParam a, TypeParam b, TypeParam c) {
    ASSERT_TRUE(this->same(exact_fma(a, b, c), std::fma(a, b, c))) << std::hexfloat << a << ' ' << b << ' ' << c;
  };
  for (const TypeParam a : this->edges()) {
    for (const TypeParam b : this->edges()) {
      for (const TypeParam c : this->edges()) check(a, b, c);
    }
  }
  for (int i = 0; i < 100'000 && !this->HasFailure(); ++i) {
    const TypeParam a = this->random();
    const TypeParam b = this->random();
    check(a, b, this->random());
    check(a, b, -a * b);
    check(a, b, std::ldexp(a * b, i % 128 - 64));
  }
}

TYPED_TEST(ExactMaths, HalvesRoundToEven) {
  for (const TypeParam x : this->edges()) EXPECT_TRUE(this->same(nearest_whole(x), std::rint(x))) << x;
  for (int i = 0; i < 100'000; ++i) {
    const TypeParam x = this->random();
    ASSERT_TRUE(this->same(nearest_whole(x), std::rint(x))) << x;
  }
}

}  // namespace
}  // namespace scoria
