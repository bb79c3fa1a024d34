#include "shader_jit/codegen/module.h"

#include <llvm-c/Analysis.h>

#include <new>
#include <utility>

#include "core/os/memory_reserve.h"
#include "shader_jit/codegen/llvm_backend.h"
#include "shader_jit/codegen/module_state.h"

namespace scoria::jit {
namespace {

thread_local ModuleState* current_module = nullptr;

// Owns a context with its module, and makes them this thread's.
class ModuleScope {
 public:
  explicit ModuleScope(Target target) : state_{target} {
    // LLVM may hold a lock when an allocation fails, above all while it sets itself up, so it starts only with room.
    fill_reserve(kReservePieceBytes);
    catch_llvm_errors();
    state_.context = LLVMContextCreate();
    LLVMContextSetDiscardValueNames(state_.context, 1);
    state_.module = LLVMModuleCreateWithNameInContext("", state_.context);
    state_.code = LLVMCreateBuilderInContext(state_.context);
    state_.allocas = LLVMCreateBuilderInContext(state_.context);
    outer_ = std::exchange(current_module, &state_);
  }
  ~ModuleScope() {
    current_module = outer_;
    LLVMDisposeBuilder(state_.allocas);
    LLVMDisposeBuilder(state_.code);
    if (consistent_) LLVMContextDispose(state_.context);
  }
  ModuleScope(const ModuleScope&) = delete;
  ModuleScope& operator=(const ModuleScope&) = delete;

  LLVMValueRef define_routine(RoutineBody body) {
    LLVMTypeRef parameters[] = {llvm_type(kPtr), llvm_type(kPtr)};
    LLVMValueRef function =
        LLVMAddFunction(state_.module, "routine", LLVMFunctionType(llvm_type(kVoid), parameters, 2, 0));
    define_function(function, [&] {
      body(wrap(LLVMGetParam(function, 0), kPtr));
      LLVMBuildRetVoid(code());
    });
    for (const Interleaving& turns : state_.interleavings) split_at_suspends(turns);
    return function;
  }

  // An allocation that fails inside LLVM can leave the module half changed.
  MachineCode guarded(FunctionRef<MachineCode()> generate) {
    try {
      return generate();
    } catch (const std::bad_alloc&) {
      consistent_ = false;
      throw;
    }
  }

  MachineCode compile(Listings* listings) {
    return compile_module(state_.module, state_.target.isa, listings, consistent_);
  }

 private:
  ModuleState state_;
  ModuleState* outer_ = nullptr;
  bool consistent_ = true;
};

}  // namespace

// Code for the widest registers has the fewest instructions, and the interpreter runs it on any CPU.
Target interpreter_target() {
  Target target(kIsas.back());
  target.cpu = {.register_bits = 512,
                .fused_multiply_add = true,
                .half_conversions = true,
                .table_registers = 1,
                .pair_permutes = true,
                .mask_registers = true,
                .masked_words = true,
                .gathers = true,
                .fast_gathers = true,
                .scatters = true};
  return target;
}

ModuleState& module_state() {
  require(current_module != nullptr, "code generated outside a routine");
  return *current_module;
}

MachineCode compile_routine(Target target, RoutineBody body, Listings* listings) {
  ModuleScope scope(target);
  return scope.guarded([&] {
    scope.define_routine(body);
    return scope.compile(listings);
  });
}

std::vector<std::byte> translate_routine(RoutineBody body) {
  ModuleScope scope(interpreter_target());
  module_state().interpreted = true;
  return scope.guarded([&]() -> std::vector<std::byte> {
    LLVMValueRef routine = scope.define_routine(body);
    // A generator's mistake is left for the compiler to report.
    if (LLVMVerifyModule(module_state().module, LLVMReturnStatusAction, nullptr) != 0) return {};
    return translate_to_steps(routine);
  });
}

// The steps are made again, to learn where they keep each value.
MachineCode compile_resumption(RoutineBody body, uint32_t step) {
  ModuleScope scope(interpreter_target());
  module_state().interpreted = true;
  return scope.guarded([&] {
    resume_at_step(scope.define_routine(body), step);
    return scope.compile(nullptr);
  });
}

}  // namespace scoria::jit
