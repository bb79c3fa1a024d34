#include "shader_jit/codegen/module.h"

#include <llvm-c/Analysis.h>

#include <new>
#include <utility>

#include "core/memory_reserve.h"
#include "shader_jit/codegen/builder.h"
#include "shader_jit/codegen/llvm_backend.h"

namespace scoria::jit {
namespace {

thread_local Builder* current_builder = nullptr;

// Owns a context with its module, and makes them this thread's.
class BuilderScope {
 public:
  explicit BuilderScope(Target target) {
    // LLVM may hold a lock when an allocation fails, above all while it sets itself up, so it starts only with room.
    fill_reserve(kReservePieceBytes);
    catch_llvm_errors();
    state_.isa = target.isa;
    state_.fast_gathers = target.fast_gathers;
    state_.context = LLVMContextCreate();
    LLVMContextSetDiscardValueNames(state_.context, 1);
    state_.module = LLVMModuleCreateWithNameInContext("", state_.context);
    state_.code = LLVMCreateBuilderInContext(state_.context);
    state_.allocas = LLVMCreateBuilderInContext(state_.context);
    outer_ = std::exchange(current_builder, &state_);
  }
  ~BuilderScope() {
    current_builder = outer_;
    LLVMDisposeBuilder(state_.allocas);
    LLVMDisposeBuilder(state_.code);
    if (consistent_) LLVMContextDispose(state_.context);
  }
  BuilderScope(const BuilderScope&) = delete;
  BuilderScope& operator=(const BuilderScope&) = delete;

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

  MachineCode compile(Listings* listings) { return compile_module(state_.module, state_.isa, listings, consistent_); }

 private:
  Builder state_;
  Builder* outer_ = nullptr;
  bool consistent_ = true;
};

}  // namespace

Builder& builder() {
  require(current_builder != nullptr, "code generated outside a routine");
  return *current_builder;
}

MachineCode compile_routine(Target target, RoutineBody body, Listings* listings) {
  BuilderScope scope(target);
  return scope.guarded([&] {
    scope.define_routine(body);
    return scope.compile(listings);
  });
}

// The code for AVX-512 has the fewest instructions, and the interpreter runs it on any CPU.
std::vector<std::byte> translate_routine(RoutineBody body) {
  BuilderScope scope({Isa::Avx512, true});
  builder().interpreted = true;
  return scope.guarded([&]() -> std::vector<std::byte> {
    LLVMValueRef routine = scope.define_routine(body);
    // A generator's mistake is left for the compiler to report.
    if (LLVMVerifyModule(builder().module, LLVMReturnStatusAction, nullptr) != 0) return {};
    return translate_to_steps(routine);
  });
}

}  // namespace scoria::jit
