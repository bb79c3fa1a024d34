// Runs generated routines on each instruction set that the CPU has, and in the interpreter.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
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
  static constexpr auto kTargets = [] {
    std::array<ParamType, kIsas.size() + 1> targets;
    std::ranges::copy(kIsas, targets.begin());
    return targets;
  }();
  static std::string target_name(const ::testing::TestParamInfo<ParamType>& target) {
    std::string name = target.param ? isa_name(*target.param) : "interpreter";
    std::ranges::replace(name, '.', '_');
    return name;
  }

 protected:
  void SetUp() override {
    const ParamType isa = GetParam();
    if (isa ? *isa > cpu_isa() : !features_of(cpu_isa()).runs_vector_code)
      GTEST_SKIP() << "the CPU lacks what it needs";
  }

  static void run(void* args, RoutineBody body) {
    const ParamType isa = GetParam();
    if (!isa) {
      const std::vector<std::byte> steps = translate_routine(body);
      if (steps.empty()) compile_routine(kIsas.back(), body);  // throws if the routine is at fault
      ASSERT_FALSE(steps.empty());
      interpret(steps, args);
      return;
    }
    const Executable code(compile_routine(*isa, body));
    reinterpret_cast<void (*)(void*)>(code.entry())(args);
  }
};

}  // namespace scoria::jit
