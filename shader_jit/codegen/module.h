// Generates one routine and compiles it to position-independent machine code. Threads may do so at the same time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "core/common/function_ref.h"
#include "shader_jit/abi/compile_options.h"
#include "shader_jit/codegen/value.h"

namespace scoria::jit {

// Code and constants in one piece, with no relocation or external symbol. The entry point is byte 0.
using MachineCode = std::vector<std::byte>;

// Generates the body of `void routine(const Args* args, Callable* self)`.
using RoutineBody = FunctionRef<void(Val args)>;

struct Listings {
  std::string llvm_ir;  // after optimisation
  std::string assembly;
};

// Throws Error or std::bad_alloc. Never embed a host address in the code: it is cached across processes.
MachineCode compile_routine(Target target, RoutineBody body, Listings* listings = nullptr);

// The same routine for interpret(), without LLVM's code generator. Empty if the interpreter cannot run it.
std::vector<std::byte> translate_routine(RoutineBody body);

// Machine code that finishes a call which interpret() has brought to `step`. Its first argument is that call's frame.
MachineCode compile_resumption(RoutineBody body, uint32_t step);

// What the interpreter's steps are generated for.
Target interpreter_target();

}  // namespace scoria::jit
