// The state behind the functions of this folder, and their bridge to LLVM's C API. Private to shader_jit/codegen.
#pragma once

#include <llvm-c/Core.h>

#include <cstddef>
#include <initializer_list>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/common/function_ref.h"
#include "shader_jit/abi/compile_options.h"
#include "shader_jit/codegen/value.h"

namespace scoria::jit {

// A call of interleave(). Until split_at_suspends() rewires it, each suspension falls through to its resumption.
struct Interleaving {
  LLVMValueRef dispatch = nullptr;  // the switch on the instance's state; suspension k resumes in state k + 1
  LLVMValueRef instance = nullptr;
  LLVMBasicBlockRef start = nullptr;
  LLVMBasicBlockRef next = nullptr;  // goes on to the next instance
  std::vector<LLVMBasicBlockRef> suspensions;
  std::vector<LLVMValueRef> variables;
  uint32_t max_count = 0;
  Val state_address;
  Val pending_address;
};

struct FunctionState {
  LLVMValueRef function = nullptr;
  LLVMBasicBlockRef frame = nullptr;  // holds the allocas
  LLVMBasicBlockRef prologue_end = nullptr;
  bool in_prologue = false;
  Interleaving* interleaving = nullptr;
};

struct Outlined {
  LLVMValueRef function = nullptr;
  std::vector<Type> parameters;
  std::vector<Type> results;
};

// A packed operation in code for the interpreter.
struct PackedFunction {
  LLVMValueRef function = nullptr;
  uint8_t operation = 0;
  Type result;
  std::vector<Type> operands;
};

struct ModuleState {
  Target target;
  bool interpreted = false;
  LLVMContextRef context = nullptr;
  LLVMModuleRef module = nullptr;
  LLVMBuilderRef code = nullptr;
  LLVMBuilderRef allocas = nullptr;
  FunctionState* function = nullptr;
  std::map<std::string, LLVMValueRef, std::less<>> constants{};  // by content
  std::map<std::string, Outlined, std::less<>> outlined{};
  std::vector<Interleaving> interleavings{};
  std::vector<PackedFunction> packed_functions{};
};

// This thread's. Throws Error outside compile_routine().
ModuleState& module_state();
inline const CpuFeatures& cpu() { return module_state().target.cpu; }
inline LLVMBuilderRef code() { return module_state().code; }

// Throws Error: the generator, not the shader, is at fault.
[[noreturn]] void misuse(const char* what);
inline void require(bool holds, const char* what) {
  if (!holds) misuse(what);
}

// Without mask registers a mask is a vector of 32-bit lanes, 0 or -1, which is what compares give and blends take
// there. F16 is a 16-bit integer.
LLVMTypeRef llvm_type(Type type);
Val wrap(LLVMValueRef value, Type type);
LLVMValueRef raw(Val a);
Val wrap_condition(LLVMValueRef bits, uint32_t lanes);  // from i1 lanes
LLVMValueRef raw_condition(Val mask);                   // as i1 lanes
bool is_literal(Val a);
inline bool is_all_set(Val mask) { return !mask.present() || known_bits(mask).value_or(0) != 0; }

// Gives operands one type, by the rules in value.h.
void unify(Val& a, Val& b);
// `a` as `type`: adopts a literal, broadcasts a scalar, and reinterprets another kind of the same width.
Val coerce(Val a, Type type);

LLVMValueRef intrinsic(std::string_view name, std::initializer_list<LLVMTypeRef> overloads,
                       std::initializer_list<LLVMValueRef> arguments);

// Applies `op` to pieces of `a` and `b` that fill a register of 128 bits or more, and joins the results.
Val by_register(Val a, Val b, FunctionRef<Val(Val a, Val b, uint32_t bits)> op);

LLVMBasicBlockRef new_block();
LLVMValueRef frame_slot(LLVMTypeRef type, uint32_t alignment);
// Generates the body of `function`. `body` ends it with a return.
void define_function(LLVMValueRef function, FunctionRef<void()> body);
void add_attribute(LLVMValueRef function, std::string_view name, uint64_t value = 0);
// call_outlined() for a body whose one result depends on its parameters alone.
Val call_pure(const std::string& name, std::span<const Val> arguments,
              FunctionRef<Val(std::span<const Val> parameters)> body);

}  // namespace scoria::jit
