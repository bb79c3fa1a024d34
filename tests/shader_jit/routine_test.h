// Runs generated routines on each instruction set that the CPU has, and in the interpreter.
#pragma once

#include <gtest/gtest.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "shader_jit/codegen/executable.h"
#include "shader_jit/codegen/module.h"
#include "shader_jit/interpreter/steps.h"

namespace scoria::jit {

// No instruction set stands for the interpreter.
class RoutineTest : public ::testing::TestWithParam<std::optional<Isa>> {
 public:
  static constexpr std::array<ParamType, 4> kTargets = {Isa::Sse4, Isa::Avx2, Isa::Avx512, std::nullopt};
  static std::string target_name(const ::testing::TestParamInfo<ParamType>& target) {
    return target.param ? isa_name(*target.param) : "interpreter";
  }

 protected:
  void SetUp() override {
    const Isa needed = GetParam().value_or(Isa::Avx2);
    if (needed > cpu_isa()) GTEST_SKIP() << "the CPU lacks " << isa_name(needed);
  }

  static void run(void* args, RoutineBody body) {
    const ParamType isa = GetParam();
    if (!isa) {
      const std::vector<std::byte> steps = translate_routine(body);
      if (steps.empty()) compile_routine(Isa::Avx2, body);  // throws if the routine is at fault
      ASSERT_FALSE(steps.empty());
      interpret(steps, args);
      return;
    }
    const Executable code(compile_routine(*isa, body));
    reinterpret_cast<void (*)(void*)>(code.entry())(args);
  }
};

}  // namespace scoria::jit
