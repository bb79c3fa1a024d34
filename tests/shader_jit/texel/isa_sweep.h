// Compiles one routine for each instruction set that this CPU runs.
#pragma once

#include <memory>
#include <vector>

#include "core/float_mode.h"
#include "shader_jit/codegen/executable.h"
#include "shader_jit/codegen/module.h"

namespace scoria::jit {

class IsaRoutine {
 public:
  IsaRoutine(Isa isa, RoutineBody body) : isa_(isa), code_(std::make_unique<Executable>(compile_routine(isa, body))) {}

  const char* name() const { return isa_name(isa_); }
  void operator()(void* args) const {
    const FloatMode mode;
    reinterpret_cast<void (*)(void*)>(code_->entry())(args);
  }

 private:
  Isa isa_;
  std::unique_ptr<Executable> code_;
};

inline std::vector<IsaRoutine> compile_for_each_isa(RoutineBody body) {
  std::vector<IsaRoutine> routines;
  for (const Isa isa : {Isa::Sse4, Isa::Avx2, Isa::Avx512}) {
    if (isa <= cpu_isa()) routines.emplace_back(isa, body);
  }
  return routines;
}

}  // namespace scoria::jit
