// Each packed operation, as the CPU's instruction and as the interpreter's step, against its portable form.
#include <gtest/gtest.h>

#include <array>
#include <random>

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/codegen/packed.h"
#include "tests/shader_jit/routine_test.h"

namespace scoria::jit {
namespace {

constexpr uint32_t kRegisterBytes = 64;
constexpr uint32_t kCases = 1024;

// Three operands and a result.
using Case = std::array<std::array<uint32_t, kRegisterBytes / 4>, 4>;

struct Signature {
  Packed operation;
  Type operand;
  uint32_t operands;
  Type result;
};

constexpr Signature kSignatures[] = {
    {Packed::Least, kF32, 2, kF32},
    {Packed::Greatest, kF32, 2, kF32},
    {Packed::MultiplyHighI16, kI16, 2, kI16},
    {Packed::MultiplyHighU16, kU16, 2, kU16},
    {Packed::MultiplyAddPairs8, kU8, 2, kI16},
    {Packed::MultiplyAddPairs16, kI16, 2, kI32},
    {Packed::DotI8, kI32, 2, kI32},
    {Packed::DotU8, kU32, 2, kU32},
    {Packed::TruncateToInt, kF32, 1, kI32},
    {Packed::RoundToInt, kF32, 1, kI32},
    {Packed::RoundBounded, kF32, 1, kI32},
    {Packed::PackI8, kI16, 2, kI8},
    {Packed::PackU8, kI16, 2, kU8},
    {Packed::PackI16, kI32, 2, kI16},
    {Packed::PackU16, kI32, 2, kU16},
    {Packed::Permute, kI32, 2, kI32},
    {Packed::PermutePair, kI32, 3, kI32},
};
static_assert(std::size(kSignatures) == static_cast<size_t>(Packed::PermutePair) + 1);

std::vector<Case> random_cases() {
  // The ends of the integers' ranges; and as floats, zeros, NaNs, infinity, ties and the ends of I32.
  constexpr uint32_t kEdges[] = {0,          0x80000000, 0x80008000, 0x7fff7fff, 0xffffffff, 0x7f7f7f7f,
                                 0x80808080, 0x00ff0100, 0x0000ffff, 0xffff8000, 0x7f800000, 0x3f000000,
                                 0xc0200000, 0x4f000000, 0x4effffff, 0xcf000000};
  std::mt19937 random(5);
  std::vector<Case> cases(kCases);
  for (Case& one : cases) {
    for (auto& operand : one) {
      for (uint32_t& word : operand) {
        const auto bits = static_cast<uint32_t>(random());
        const uint32_t choices[] = {bits, bits % 600 - 300, kEdges[bits % 16],
                                    std::bit_cast<uint32_t>(static_cast<float>(bits % 999) / 4 - 99)};
        word = choices[random() % 4];
      }
    }
  }
  return cases;
}

bool exists(Packed operation, uint32_t bits, const CpuFeatures& cpu, bool interpreted) {
  if (operation == Packed::Least || operation == Packed::Greatest) return bits == 256 && !interpreted;
  if (operation == Packed::DotI8 || operation == Packed::DotU8) return cpu.dot_products;
  if (operation == Packed::Permute) return cpu.table_registers != 0 && bits == cpu.register_bits;
  return operation != Packed::PermutePair || (cpu.pair_permutes && bits == cpu.register_bits);
}

class PackedOperations : public RoutineTest {};

TEST_P(PackedOperations, MatchTheirPortableForms) {
  const CpuFeatures cpu = GetParam() ? features_of(*GetParam()) : interpreter_target().cpu;
  Target portable(kIsas.front());
  portable.portable = true;
  const std::vector<Case> inputs = random_cases();
  for (const Signature& signature : kSignatures) {
    for (uint32_t bits = 128; bits <= cpu.register_bits; bits *= 2) {
      if (!exists(signature.operation, bits, cpu, !GetParam())) continue;
      const auto body = [&](Val cases) {
        for_range(0U, kCases, 1U, [&](Val index) {
          const Val one = cases + index * uint32_t{sizeof(Case)};
          std::vector<Val> operands;
          for (uint32_t i = 0; i < signature.operands; ++i) {
            operands.push_back(load(signature.operand[bits / signature.operand.bits()], one + i * kRegisterBytes));
          }
          if (signature.operation == Packed::RoundBounded) operands[0] = min(operands[0], 0x1p30f);
          store(one + 3 * kRegisterBytes,
                packed(signature.operation, signature.result[bits / signature.result.bits()], operands));
        });
      };
      std::vector<Case> expected = inputs;
      const Executable code(compile_routine(portable, body));
      reinterpret_cast<void (*)(void*)>(code.entry())(expected.data());
      std::vector<Case> actual = inputs;
      run(actual.data(), body);
      EXPECT_TRUE(expected != inputs);
      EXPECT_TRUE(actual == expected) << "operation " << static_cast<int>(signature.operation) << " on " << bits
                                      << " bits";
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Targets, PackedOperations, ::testing::ValuesIn(RoutineTest::kTargets),
                         RoutineTest::target_name);

}  // namespace

}  // namespace scoria::jit
