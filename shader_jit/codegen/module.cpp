#include "shader_jit/codegen/module.h"

#include <utility>

#include "shader_jit/codegen/builder.h"
#include "shader_jit/codegen/llvm_backend.h"

namespace scoria::jit {
namespace {

thread_local Builder* current_builder = nullptr;

// Owns a context with its module, and makes them this thread's.
class BuilderScope {
 public:
  explicit BuilderScope(Isa isa) : outer_(std::exchange(current_builder, &state_)) {
    state_.isa = isa;
    state_.context = LLVMContextCreate();
    LLVMContextSetDiscardValueNames(state_.context, 1);
    state_.module = LLVMModuleCreateWithNameInContext("", state_.context);
    state_.code = LLVMCreateBuilderInContext(state_.context);
    state_.allocas = LLVMCreateBuilderInContext(state_.context);
  }
  ~BuilderScope() {
    current_builder = outer_;
    LLVMDisposeBuilder(state_.allocas);
    LLVMDisposeBuilder(state_.code);
    if (consistent_) LLVMContextDispose(state_.context);
  }
  BuilderScope(const BuilderScope&) = delete;
  BuilderScope& operator=(const BuilderScope&) = delete;

  MachineCode compile(Listings* listings) {
    for (const Interleaving& turns : state_.interleavings) split_at_suspends(turns);
    // LLVM's passes do not clean up after an exception; leaking their module is safe, and destroying it is not.
    consistent_ = false;
    MachineCode code = compile_module(state_.module, state_.isa, listings);
    consistent_ = true;
    return code;
  }

 private:
  Builder state_;
  Builder* outer_;
  bool consistent_ = true;
};

}  // namespace

Builder& builder() {
  require(current_builder != nullptr, "code generated outside a routine");
  return *current_builder;
}

MachineCode compile_routine(Isa isa, RoutineBody body, Listings* listings) {
  start_llvm();
  BuilderScope scope(isa);
  LLVMTypeRef parameter = llvm_type(kPtr);
  LLVMValueRef function =
      LLVMAddFunction(builder().module, "routine", LLVMFunctionType(llvm_type(kVoid), &parameter, 1, 0));
  define_function(function, [&] {
    body(wrap(LLVMGetParam(function, 0), kPtr));
    LLVMBuildRetVoid(code());
  });
  return scope.compile(listings);
}

}  // namespace scoria::jit
