// The code generator's operations against plain C++, on every instruction set that the CPU has.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>
#include <random>
#include <vector>

#include "core/common/error.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/codegen/module.h"
#include "tests/shader_jit/routine_test.h"

namespace scoria::jit {
namespace {

constexpr size_t kCases = 1 << 14;

template <typename T>
Type type_of() {
  return Val(T{}).type();
}

template <typename T>
using Bits = std::conditional_t<
    sizeof(T) == 8, uint64_t,
    std::conditional_t<sizeof(T) == 4, uint32_t, std::conditional_t<sizeof(T) == 2, uint16_t, uint8_t>>>;

// Random bits, edge cases, and numbers with few bits set, whose sums and products fall on ties.
template <typename T>
std::vector<T> samples(uint32_t seed) {
  using Limits = std::numeric_limits<T>;
  const T edges[] = {T(0),
                     T(1),
                     T(-1),
                     T(-T(0)),
                     Limits::max(),
                     Limits::lowest(),
                     Limits::min(),
                     Limits::denorm_min(),
                     Limits::infinity(),
                     Limits::quiet_NaN()};
  std::mt19937_64 random(seed);
  std::vector<T> values(kCases);
  for (T& value : values) {
    const uint64_t bits = random();
    const uint64_t kind = random() % 8;
    value = kind == 0 ? edges[bits % std::size(edges)] : std::bit_cast<T>(static_cast<Bits<T>>(bits));
    if (kind < 3) continue;
    if constexpr (std::is_floating_point_v<T>) {
      const T significand = T(1) + std::ldexp(T(bits % 7), -static_cast<int>(random() % Limits::digits));
      const int exponent = static_cast<int>(random() % 70) - 35 +
                           (kind == 3 ? Limits::min_exponent / static_cast<int>(1 + seed % 3 % 2) : 0);
      value = std::ldexp((bits & 8) != 0 ? -significand : significand, exponent);
    } else {
      value = static_cast<T>(value >> (random() % (8 * sizeof(T))));
    }
  }
  return values;
}

class Codegen : public RoutineTest {
 protected:
  // Compares the generated operation with its model, as scalars and as vectors.
  template <typename In, typename Model>
  static void check(FunctionRef<Val(Val, Val, Val)> generate, Model model) {
    using Out = decltype(model(In{}, In{}, In{}));
    const std::array in = {samples<In>(1), samples<In>(4), samples<In>(3)};
    for (const uint32_t lanes : {1u, 4u, 16u}) {
      std::vector<Out> out(kCases);
      const void* arrays[] = {in[0].data(), in[1].data(), in[2].data(), out.data()};
      run(static_cast<void*>(arrays), [&](Val args) {
        for_range(size_t{0}, kCases, lanes, [&](Val i) {
          const auto operand = [&](int k) {
            return load(type_of<In>()[lanes], load(kPtr, args + 8 * k) + i * sizeof(In));
          };
          store(load(kPtr, args + 24) + i * sizeof(Out), generate(operand(0), operand(1), operand(2)));
        });
      });
      for (size_t i = 0; i < kCases; ++i) {
        const Out expected = model(in[0][i], in[1][i], in[2][i]);
        if (std::isnan(expected) && std::isnan(out[i])) continue;
        ASSERT_EQ(std::bit_cast<Bits<Out>>(out[i]), std::bit_cast<Bits<Out>>(expected))
            << lanes << " lanes, operands " << +in[0][i] << ", " << +in[1][i] << ", " << +in[2][i];
      }
    }
  }

  template <typename T>
  static void check_division() {
    const auto divisor = [](T a, T b) {
      return b == 0 || (std::is_signed_v<T> && a == std::numeric_limits<T>::min() && b == T(-1)) ? T(1) : b;
    };
    check<T>([](Val a, Val b, Val) { return a / b; }, [&](T a, T b, T) { return static_cast<T>(a / divisor(a, b)); });
    check<T>([](Val a, Val b, Val) { return a % b; }, [&](T a, T b, T) { return static_cast<T>(a % divisor(a, b)); });
  }

  template <typename From, typename To>
  static void check_float_to_integer() {
    check<From>([](Val a, Val, Val) { return convert(a, type_of<To>()); },
                [](From a, From, From) {
                  using Limits = std::numeric_limits<To>;
                  const From limit = std::ldexp(From(1), Limits::digits);
                  if (Limits::is_signed) return std::abs(a) < limit ? static_cast<To>(a) : Limits::min();
                  return a >= limit ? Limits::max() : a > 0 ? static_cast<To>(a) : To(0);
                });
  }
};

INSTANTIATE_TEST_SUITE_P(EachIsa, Codegen, ::testing::ValuesIn(RoutineTest::kTargets), RoutineTest::target_name);

TEST_P(Codegen, FmaRoundsOnce) {
  check<float>([](Val a, Val b, Val c) { return fma(a, b, c); },
               [](float a, float b, float c) { return std::fma(a, b, c); });
  check<double>([](Val a, Val b, Val c) { return fma(a, b, c); },
                [](double a, double b, double c) { return std::fma(a, b, c); });
  check<double>([](Val a, Val b, Val) { return fma(a, b, -(a * b)); },
                [](double a, double b, double) { return std::fma(a, b, -(a * b)); });
}

// Each sum, as a double, lies halfway between two floats, and the exact one just below. No other lane hides that.
TEST_P(Codegen, FmaRoundsOnceNextToATie) {
  for (std::array<float, 3> operands : {std::array{0x1.000002p-24F, 0x1.fffffcp-1F, 0x1.000002p0F},
                                        std::array{0x1.000002p-75F, 0x1.fffffcp-76F, 0x1.000004p-127F}}) {
    const float expected = operands[2];
    run(operands.data(), [](Val args) {
      store(args, extract(fma(broadcast(load(kF32, args), 8), load(kF32, args + 4), load(kF32, args + 8)), 5));
    });
    EXPECT_EQ(operands[0], expected);
  }
}

#if defined(__x86_64__)
TEST(Assembly, ABlendedStoreIsNoMaskedMoveOnAvx2) {
  Listings listings;
  const auto body = [](Val args) {
    const Val value = load(kF32[16], args);
    store_blended(args + 64, value, value > 1.0f);
  };
  compile_routine(Isa::Avx2, body, &listings);
  EXPECT_NE(listings.assembly.find("blendv"), std::string::npos);
  EXPECT_EQ(listings.assembly.find("maskmov"), std::string::npos);
}
#endif

TEST_P(Codegen, NothingElseIsFused) {
  check<float>([](Val a, Val b, Val c) { return a * b + c; }, [](float a, float b, float c) { return a * b + c; });
}

TEST_P(Codegen, MinAndMaxGiveTheSecondOperandOnNan) {
  check<float>([](Val a, Val b, Val) { return min(a, b); }, [](float a, float b, float) { return a < b ? a : b; });
  check<float>([](Val a, Val b, Val) { return max(a, b); }, [](float a, float b, float) { return a > b ? a : b; });
}

// Instructions for this treat signalling NaNs and the two zeros in ways of their own.
TEST_P(Codegen, MinAndMaxOfAConstantKeepToThatRule) {
  constexpr std::array<uint32_t, 8> kInputs = {0x7f800001, 0xff800001, 0x7fc00000, 0,
                                               0x80000000, 0x3f800000, 0xc0000000, 1};
  for (const float bound : {0.0f, -0.0f, 1.0f, -1.0f}) {
    std::array<std::array<uint32_t, 8>, 4> rows = {kInputs};
    run(rows.data(), [&](Val args) {
      const Val a = load(kF32[8], args);
      store(args + 32, min(a, bound));
      store(args + 64, max(a, bound));
      store(args + 96, select(a > bound, a, bound));
    });
    for (size_t i = 0; i < kInputs.size(); ++i) {
      const uint32_t input = kInputs[i];
      const auto bound_bits = std::bit_cast<uint32_t>(bound);
      EXPECT_EQ(rows[1][i], std::bit_cast<float>(input) < bound ? input : bound_bits) << i << " " << bound;
      EXPECT_EQ(rows[2][i], std::bit_cast<float>(input) > bound ? input : bound_bits) << i << " " << bound;
      EXPECT_EQ(rows[3][i], rows[2][i]) << i << " " << bound;
    }
  }
}

TEST_P(Codegen, DotProductsOfBytesAreExact) {
  const auto sum = []<typename Byte>(Byte, uint32_t a, uint32_t b) {
    int32_t total = 0;
    for (int at = 0; at < 32; at += 8) total += static_cast<Byte>(a >> at) * static_cast<Byte>(b >> at);
    return total;
  };
  const auto generate = [](Val a, Val b, Val) { return dot_bytes(a, b); };
  check<int32_t>(generate, [&](int32_t a, int32_t b, int32_t) { return sum(int8_t{}, a, b); });
  check<uint32_t>(generate, [&](uint32_t a, uint32_t b, uint32_t) -> uint32_t { return sum(uint8_t{}, a, b); });
}

TEST_P(Codegen, RoundingNeedsNoLibrary) {
  check<float>([](Val a, Val b, Val) { return floor(a) + ceil(b); },
               [](float a, float b, float) { return std::floor(a) + std::ceil(b); });
  check<double>([](Val a, Val b, Val) { return round_even(a) + round_toward_zero(sqrt(b)); },
                [](double a, double b, double) { return std::nearbyint(a) + std::trunc(std::sqrt(b)); });
}

TEST_P(Codegen, DivisionNeverTraps) {
  check_division<int8_t>();
  check_division<uint16_t>();
  check_division<int32_t>();
  check_division<uint32_t>();
  check_division<int64_t>();
}

TEST_P(Codegen, FloatsOutOfRangeConvertToDefinedIntegers) {
  check_float_to_integer<float, int32_t>();
  check_float_to_integer<float, uint32_t>();
  check_float_to_integer<float, int64_t>();
  check_float_to_integer<double, uint32_t>();
  check_float_to_integer<double, uint64_t>();
}

TEST_P(Codegen, UnsignedIntegersRoundOnceToFloat) {
  check<uint32_t>([](Val a, Val, Val) { return convert(a, kF32); },
                  [](uint32_t a, uint32_t, uint32_t) { return static_cast<float>(a); });
  check<uint64_t>([](Val a, Val, Val) { return convert(a, kF32); },
                  [](uint64_t a, uint64_t, uint64_t) { return static_cast<float>(a); });
}

float half_value(uint16_t half) {
  const int exponent = (half >> 10) & 31;
  const auto fraction = static_cast<float>(half & 1023);
  float magnitude = exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(fraction + 1024, exponent - 25);
  if (exponent == 31) magnitude = fraction == 0 ? INFINITY : NAN;
  return half >= 0x8000 ? -magnitude : magnitude;
}

TEST_P(Codegen, HalvesConvertToNearestEven) {
  check<uint16_t>([](Val a, Val, Val) { return convert(bitcast(a, kF16), kF32); },
                  [](uint16_t a, uint16_t, uint16_t) { return half_value(a); });
  check<float>([](Val a, Val, Val) { return convert(convert(a, kF16), kF32); },
               [](float a, float, float) {
                 if (!(std::abs(a) < 65520)) return a * INFINITY;
                 const float step = std::ldexp(1.0f, std::max(std::ilogb(a), -14) - 10);
                 return std::nearbyint(a / step) * step;
               });
}

TEST_P(Codegen, ShiftsTakeTheirCountModuloTheWidth) {
  check<int32_t>([](Val a, Val b, Val c) { return (a >> b) ^ (a << c); },
                 [](int32_t a, int32_t b, int32_t c) { return (a >> (b & 31)) ^ (a << (c & 31)); });
}

TEST_P(Codegen, WideProductsAreExact) {
  check<int64_t>([](Val a, Val b, Val) { return mul_high(a, b); },
                 [](int64_t a, int64_t b, int64_t) { return static_cast<int64_t>((__int128_t{a} * b) >> 64); });
  check<uint16_t>([](Val a, Val b, Val) { return mul_high(a, b); },
                  [](uint16_t a, uint16_t b, uint16_t) { return static_cast<uint16_t>((uint32_t{a} * b) >> 16); });
}

TEST_P(Codegen, PackingSaturatesWithinEach128Bits) {
  std::array<uint16_t, 32> packed = {};
  run(packed.data(),
      [](Val args) { store(args, pack_saturate(lane_indices(kI32[16]) * 10000, lane_indices(kI32[16]) - 2, kU16)); });
  for (int i = 0; i < 32; ++i) {
    const int lane = i / 8 * 4 + i % 4;
    EXPECT_EQ(packed[i], std::clamp(i % 8 < 4 ? lane * 10000 : lane - 2, 0, 65535)) << i;
  }
}

TEST_P(Codegen, PermuteWrapsItsIndices) {
  for (const uint32_t size : {4u, 16u, 32u, 64u}) {
    std::vector<uint32_t> words = samples<uint32_t>(size);
    run(words.data(),
        [&](Val args) { store(args + 512, permute(load(kU32[size], args), load(kU32[16], args + 256))); });
    for (size_t i = 0; i < 16; ++i) EXPECT_EQ(words[128 + i], words[words[64 + i] % size]) << size;
  }
}

TEST_P(Codegen, MaskedLanesTouchNoMemory) {
  constexpr uint32_t kMask = 0x5a31;
  std::vector<uint32_t> words = samples<uint32_t>(1);
  words[0] = kMask;
  std::vector<uint32_t> expected = words;
  run(words.data(), [](Val args) {
    const Val mask = mask_from_bits(load(kU32, args), 16);
    const Val offsets = select(mask, lane_indices(kU32[16]) * 12, 0xf0000000u);
    store(args + 1024, gather(kU32, args, offsets, mask));
    scatter(args + 2048, offsets, load_masked(kU32[16], args + 64, mask), mask);
    store_masked(args + 3072, mask_bits(~mask), mask);
  });
  for (uint32_t i = 0; i < 16; ++i) {
    const bool active = ((kMask >> i) & 1) != 0;
    expected[256 + i] = active ? expected[3 * i] : 0;
    if (active) expected[512 + 3 * i] = expected[16 + i];
    if (active) expected[768 + i] = kMask ^ 0xffff;
  }
  EXPECT_EQ(words, expected);
}

TEST_P(Codegen, AnAcquiringGatherReadsEachLane) {
  for (const uint32_t lanes : {1u, 4u, 16u}) {
    std::vector<uint32_t> words = samples<uint32_t>(lanes);
    std::vector<uint32_t> expected = words;
    run(words.data(),
        [&](Val args) { store(args + 1024, acquire_gather(kU32, args, lane_indices(kI32[lanes]) * 12 + 4)); });
    for (uint32_t i = 0; i < lanes; ++i) expected[256 + i] = expected[3 * i + 1];
    EXPECT_EQ(words, expected) << lanes;
  }
}

// Neither x86 nor an emulator on it can show a load that passes another, so this reads the code.
TEST(Assembly, AnAcquiringGatherComesBeforeLaterLoads) {
  Listings listings;
  const auto body = [](Val args) {
    when(any(acquire_gather(kU32, args, load(kI32[8], args)) != 0), [&] { store(args, load(kU64, args + 64)); });
  };
  compile_routine(kIsas.front(), body, &listings);
  const size_t fence = listings.llvm_ir.find("fence acquire");
  ASSERT_NE(fence, std::string::npos);
  EXPECT_LT(listings.llvm_ir.rfind("load i32"), fence);
  EXPECT_GT(listings.llvm_ir.find("load i64"), fence);
}

TEST_P(Codegen, ATableIsAlignedAfterOneOfOddLength) {
  std::array<uint64_t, 2> addresses = {};
  run(addresses.data(), [](Val args) {
    store(args, constant_memory("odd", 3));
    store(args + 8, constant_memory("seventh", 7));
  });
  EXPECT_NE(addresses[0], addresses[1]);
  EXPECT_EQ((addresses[0] | addresses[1]) % alignof(uint64_t), 0u);
}

TEST_P(Codegen, RecordsTransposeBothWays) {
  for (uint32_t count = 1; count <= 4; ++count) {
    std::vector<uint32_t> words = samples<uint32_t>(count);
    std::vector<uint32_t> expected = words;
    run(words.data(), [&](Val args) {
      const auto columns = load_records(kU32, args, lane_indices(kI32[16]) * 20, count);
      store(args + 1024, columns[count - 1]);
      store_records(args + 2048, lane_indices(kI32[16]) * 24, std::span(columns).first(count));
    });
    for (uint32_t i = 0; i < 16; ++i) {
      expected[256 + i] = expected[5 * i + count - 1];
      std::copy_n(&expected[size_t{5} * i], count, &expected[512 + 6 * i]);
    }
    EXPECT_EQ(words, expected) << count;
  }
}

TEST_P(Codegen, InstancesTakeTurnsAndKeepTheirOwnValues) {
  std::vector<uint32_t> log(9);
  run(log.data(), [](Val args) {
    const Var cursor(args);
    interleave(3u, 4, [&](Val instance) {
      const Var sum(instance * 100);
      for_range(0u, instance + 2, 1u, [&](Val round) {
        sum.set(sum.get() + round);
        suspend();
        store(cursor.get(), sum.get());
        cursor.set(cursor.get() + 4);
      });
    });
  });
  EXPECT_EQ(log, (std::vector<uint32_t>{0, 100, 200, 1, 101, 201, 103, 203, 206}));
}

TEST_P(Codegen, MisuseIsAnErrorAndLeavesTheCompilerUsable) {
  EXPECT_THROW(run(nullptr, [](Val args) { store(args, load(kF32, args) + load(kI32, args)); }), Error);
  const auto use_outside_its_arm = [](Val args) {
    Val inner;
    when(load(kI32, args) > 0, [&] { inner = load(kI32, args + 4); });
    store(args, inner);
  };
  EXPECT_THROW(run(nullptr, use_outside_its_arm), Error);
  EXPECT_THROW(run(nullptr, [](Val args) { store(args, stack_memory(size_t{1} << 32)); }), Error);
  int32_t word = 0;
  run(&word, [](Val args) { store(args, 7); });
  EXPECT_EQ(word, 7);
}

}  // namespace
}  // namespace scoria::jit
