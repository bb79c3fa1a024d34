#include "shader_jit/codegen/rare_call.h"

#include "shader_jit/codegen/module_state.h"

namespace scoria::jit {

std::vector<Val> call_rarely(std::string_view name, std::span<const Val> arguments,
                             FunctionRef<std::vector<Val>(std::span<const Val> parameters)> body) {
  std::vector<Val> results = call_outlined(name, arguments, body);
  // The convention does not cover the registers of such CPUs.
  if (cpu().mask_registers) return results;
  LLVMValueRef function = module_state().outlined.find(name)->second.function;
  LLVMSetFunctionCallConv(function, LLVMPreserveAllCallConv);
  // The newest use comes first.
  LLVMSetInstructionCallConv(LLVMGetUser(LLVMGetFirstUse(function)), LLVMPreserveAllCallConv);
  return results;
}

}  // namespace scoria::jit
