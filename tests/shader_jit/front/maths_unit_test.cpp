// The builder folds an expansion of constants to the value that generated code computes, so these need no JIT.
#include <gtest/gtest.h>

#include <climits>
#include <cmath>
#include <numbers>

#include "shader_jit/ir/fold.h"
#include "shader_jit/ir/maths.h"

namespace scoria::test {
namespace {

using ir::Expr;
using ir::Op;
using ir::Type;

template <typename Function>
double evaluate(const Function& function, double x, Type type = Type::F32) {
  ir::Shader shader;
  ir::Builder builder(shader);
  const Expr result = function(Expr{&builder, builder.number(type, x)});
  return ir::float_value(result.type(), builder.bits(result.value));
}

double ulp(double x) { return std::ldexp(1.0, std::ilogb(x) - 23); }

// bound(x, exact) is the error that Vulkan allows.
template <typename Bound>
void expect_accurate(Expr (*function)(Expr), double (*exact)(double), double low, double high, const Bound& bound) {
  constexpr int kSteps = 4001;
  for (int i = 0; i <= kSteps; ++i) {
    const double x = static_cast<float>(low + (high - low) * i / kSteps);
    ASSERT_NEAR(evaluate(function, x), exact(x), bound(x, exact(x))) << "at " << x;
  }
}

TEST(Maths, ExponentialsMeetTheirBounds) {
  const auto bound = [](double x, double y) { return (3 + 2 * std::fabs(x)) * ulp(y); };
  for (const double range : {1e-4, 1.0, 87.0}) {
    expect_accurate(ir::exp2, std::exp2, -range, range, bound);
    expect_accurate(ir::exp, std::exp, -range, range, bound);
  }
  EXPECT_EQ(evaluate(ir::exp2, 10), 1024);
  EXPECT_EQ(evaluate(ir::exp2, 128), INFINITY);
  EXPECT_EQ(evaluate(ir::exp2, -INFINITY), 0);
  EXPECT_TRUE(std::isnan(evaluate(ir::exp2, NAN)));
}

TEST(Maths, LogarithmsMeetTheirBounds) {
  const auto bound = [](double x, double y) { return x >= 0.5 && x <= 2 ? 0x1p-21 : 3 * ulp(y); };
  for (const double high : {1e-30, 0.5, 4.0, 1e38}) {
    expect_accurate(ir::log2, std::log2, high / 64, high, bound);
    expect_accurate(ir::log, std::log, high / 64, high, bound);
  }
  EXPECT_EQ(evaluate(ir::log2, 8), 3);
  EXPECT_EQ(evaluate([](Expr x) { return pow(x, x.number(0.45)); }, INFINITY), INFINITY);
  EXPECT_TRUE(std::isnan(evaluate(ir::log2, -1)));
  EXPECT_EQ(evaluate(ir::log2, 0), -INFINITY);
  EXPECT_EQ(evaluate([](Expr x) { return pow(x, x.number(0.45)); }, 0), 0);
  EXPECT_EQ(evaluate([](Expr x) { return pow(x, x); }, 0), 1);
}

TEST(Maths, TrigonometryMeetsItsBounds) {
  const auto absolute = [](double, double) { return 6e-7; };
  for (const double range : {20.0, 1e4, 1e6}) {
    expect_accurate(ir::sin, std::sin, -range, range, absolute);
    expect_accurate(ir::cos, std::cos, -range, range, absolute);
  }
  EXPECT_EQ(evaluate(ir::sin, std::numbers::pi / 2), 1);
  EXPECT_EQ(evaluate(ir::cos, std::numbers::pi), -1);
  const auto relative = [](double, double y) { return y == 0 ? 0 : 1024 * ulp(y); };
  expect_accurate(ir::atan, std::atan, -30, 30, relative);
  expect_accurate(ir::asin, std::asin, -1, 1, relative);
  expect_accurate(ir::acos, std::acos, -1, 1, relative);
  EXPECT_TRUE(std::isnan(evaluate(ir::asin, 2)));
  EXPECT_EQ(evaluate([](Expr x) { return atan2(x, x); }, 0), 0);
  EXPECT_NEAR(evaluate([](Expr x) { return atan2(x, -x); }, INFINITY), 2.3562, 1e-4);
  EXPECT_EQ(evaluate(ir::cos, 0), 1);
  EXPECT_LE(std::fabs(evaluate(ir::sin, 1e30)), 1);
  EXPECT_EQ(evaluate(ir::tanh, -1000), -1);
}

TEST(Maths, SineAndCosineStayWithinOne) {
  for (int i = -500; i <= 500; ++i) {
    ASSERT_LE(evaluate(ir::sin, 1.5708 + i * 1e-5), 1);
    ASSERT_GE(evaluate(ir::cos, 3.1416 + i * 1e-5), -1);
  }
}

TEST(Maths, NarrowingRoundsOnce) {
  const auto to_half = [](ir::Rounding rounding) {
    return [=](Expr x) { return convert_float(x, Type::F16, rounding); };
  };
  // Rounding to F32 first would land on the tie, and then go down.
  EXPECT_EQ(evaluate(to_half(ir::Rounding::NearestEven), 1 + 0x1p-11 + 0x1p-40, Type::F64), 1 + 0x1p-10);
  EXPECT_EQ(evaluate(to_half(ir::Rounding::NearestEven), 1 + 0x1p-11), 1);
  EXPECT_EQ(evaluate(to_half(ir::Rounding::NearestEven), 0x1.8p-24), 0x1p-23);
  EXPECT_EQ(evaluate(to_half(ir::Rounding::TowardZero), -1e6), -65504);
}

TEST(Maths, ExponentsSplitAndJoinThroughDenormals) {
  const auto round_trip = [](Expr x) { return ldexp(frexp(x).first, frexp(x).second); };
  for (const double x : {0.0, 0x1.8p-140, -3.0, 0x1.fp127}) EXPECT_EQ(evaluate(round_trip, x), x);
  EXPECT_EQ(evaluate([](Expr x) { return frexp(x).first; }, 0x1.8p-1060, Type::F64), 0.75);
}

TEST(Fold, UndefinedCasesHaveTheirDocumentedResults) {
  const auto integer = [](Op op, uint32_t a, uint32_t b) { return ir::fold(op, Type::I32, Type::I32, a, b); };
  EXPECT_EQ(integer(Op::UDiv, 7, 0), 7u);
  EXPECT_EQ(integer(Op::SRem, 7, 0), 0u);
  EXPECT_EQ(integer(Op::SDiv, 0x80000000, UINT_MAX), 0x80000000);
  EXPECT_EQ(integer(Op::Shl, 1, 33), 2u);
  const auto from_float = [](Op op, double x) {
    return ir::fold(op, Type::I32, Type::F32, ir::float_bits(Type::F32, x));
  };
  EXPECT_EQ(from_float(Op::FToS, 3e9), 0x80000000);
  EXPECT_EQ(from_float(Op::FToU, 5e9), UINT_MAX);
  EXPECT_EQ(from_float(Op::FToU, NAN), 0u);
  EXPECT_EQ(evaluate([](Expr x) { return min(x, 2); }, NAN), 2);
}

}  // namespace
}  // namespace scoria::test
