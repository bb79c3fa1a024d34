// Compiles one routine for each instruction set that this CPU runs.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/cpu/float_mode.h"
#include "shader_jit/abi/callable.h"
#include "shader_jit/codegen/executable.h"
#include "shader_jit/codegen/module.h"

namespace scoria::jit {

inline Target with_gathers(Target target) {
  target.cpu.fast_gathers = true;
  return target;
}

class IsaRoutine {
 public:
  IsaRoutine(Target target, RoutineBody body)
      : target_(target), code_(std::make_unique<Executable>(compile_routine(target, body))) {}

  std::string name() const {
    return isa_name(target_.isa) + std::string(target_.cpu.fast_gathers ? " with gathers" : "");
  }
  void operator()(void* args) const {
    const FloatMode mode;
    Callable self;
    reinterpret_cast<void (*)(void*, Callable*)>(code_->entry())(args, &self);
  }

 private:
  Target target_;
  std::unique_ptr<Executable> code_;
};

inline std::vector<IsaRoutine> compile_for_each_isa(RoutineBody body) {
  std::vector<IsaRoutine> routines;
  for (const Isa isa : kIsas) {
    if (isa > cpu_isa()) break;
    routines.emplace_back(isa, body);
    if (features_of(isa).gathers) routines.emplace_back(with_gathers(isa), body);
  }
  return routines;
}

}  // namespace scoria::jit
