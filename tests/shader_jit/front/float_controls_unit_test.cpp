// Rounding toward zero, folded by the builder and compared with the CPU's own mode.
#include <gtest/gtest.h>

#include <bit>
#include <cfenv>
#include <cmath>
#include <limits>
#include <random>
#include <vector>

#include "shader_jit/ir/fold.h"
#include "shader_jit/spirv/float_controls.h"

namespace scoria::test {
namespace {

using ir::Expr;
using ir::Op;
using ir::Type;

template <typename Compute>
auto with_cpu_toward_zero(const Compute& compute) {
  std::fesetround(FE_TOWARDZERO);
  const volatile auto result = compute();
  std::fesetround(FE_TONEAREST);
  return result;
}

// Numbers near 1, near both ends of the range, and near the square roots of those ends.
template <typename Float>
std::vector<Float> operands() {
  using Limits = std::numeric_limits<Float>;
  std::vector<Float> values = {0, -Float{0}, Limits::max(), Limits::denorm_min(), Limits::infinity()};
  std::mt19937_64 random(3);
  std::uniform_real_distribution<Float> fraction(-1, 1);
  for (const int exponent : {0, Limits::max_exponent - 8, Limits::min_exponent - 8, Limits::max_exponent / 2,
                             Limits::min_exponent / 2 - 8}) {
    for (int i = -8; i <= 8; ++i) values.push_back(std::ldexp(fraction(random), exponent + i));
  }
  return values;
}

template <typename Float>
void expect_arithmetic(Type type) {
  ir::Shader shader;
  ir::Builder builder(shader);
  const auto number = [&](Float x) { return Expr{&builder, builder.number(type, x)}; };
  const auto same = [&](Expr result, Float want) {
    const double got = ir::float_value(type, builder.bits(result.value));
    return std::isnan(want) ? std::isnan(got) : got == want && std::signbit(got) == std::signbit(want);
  };
  const std::vector<Float> values = operands<Float>();
  for (const volatile Float a : values) {
    for (const volatile Float b : values) {
      const auto apply = [&](Op op) { return spirv::apply_toward_zero(op, number(a), number(b)); };
      ASSERT_TRUE(same(apply(Op::FAdd), with_cpu_toward_zero([&] { return a + b; }))) << a << " + " << b;
      ASSERT_TRUE(same(apply(Op::FSub), with_cpu_toward_zero([&] { return a - b; }))) << a << " - " << b;
      ASSERT_TRUE(same(apply(Op::FMul), with_cpu_toward_zero([&] { return a * b; }))) << a << " * " << b;
    }
    for (const int exponent : {-70, -3, 5, 70}) {
      const volatile Float scale = std::ldexp(Float{1}, exponent);
      const Expr scaled = spirv::ldexp_toward_zero(number(a), {&builder, builder.number(Type::I32, exponent)});
      ASSERT_TRUE(same(scaled, with_cpu_toward_zero([&] { return a * scale; }))) << a << " by " << exponent;
    }
  }
}

TEST(TowardZero, SinglesMatchTheCpu) { expect_arithmetic<float>(Type::F32); }
TEST(TowardZero, DoublesMatchTheCpu) { expect_arithmetic<double>(Type::F64); }

TEST(TowardZero, HalvesSeeATermBelowTheLastPlaceOfASingle) {
  ir::Shader shader;
  ir::Builder builder(shader);
  const auto apply = [&](Op op, uint64_t a, uint64_t b) {
    const auto half = [&](uint64_t bits) { return Expr{&builder, builder.constant(Type::F16, bits)}; };
    return builder.bits(spirv::apply_toward_zero(op, half(a), half(b)).value);
  };
  constexpr uint64_t kLargest = 0x7bff;
  EXPECT_EQ(apply(Op::FSub, kLargest, 1), kLargest - 1);
  EXPECT_EQ(apply(Op::FMul, kLargest, kLargest), kLargest);
}

TEST(TowardZero, IntegersConvertAsOnTheCpu) {
  ir::Shader shader;
  ir::Builder builder(shader);
  std::mt19937_64 random(5);
  for (int i = 0; i < 640; ++i) {
    const volatile int64_t value = static_cast<int64_t>(random()) >> (i % 64);
    const Expr integer = {&builder, builder.constant(Type::I64, static_cast<uint64_t>(value))};
    const Expr result = spirv::truncate_to_precision(integer, true, Type::F32).convert(Op::SToF, Type::F32);
    const float want = with_cpu_toward_zero([&] { return static_cast<float>(value); });
    ASSERT_EQ(builder.bits(result.value), std::bit_cast<uint32_t>(want)) << value;
  }
}

}  // namespace
}  // namespace scoria::test
