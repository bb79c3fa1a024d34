#include "shader_jit/codegen/tail_call.h"

#include "shader_jit/codegen/module_state.h"

namespace scoria::jit {

void leave_through(Val function) {
  LLVMValueRef routine = module_state().function->function;
  LLVMValueRef parameters[] = {LLVMGetParam(routine, 0), LLVMGetParam(routine, 1)};
  LLVMValueRef jump = LLVMBuildCall2(code(), LLVMGlobalGetValueType(routine), raw(function), parameters, 2, "");
  LLVMSetTailCallKind(jump, LLVMTailCallKindMustTail);
  LLVMBuildRetVoid(code());
  LLVMBasicBlockRef unreachable = new_block();
  LLVMMoveBasicBlockAfter(unreachable, LLVMGetInsertBlock(code()));
  LLVMPositionBuilderAtEnd(code(), unreachable);
}

}  // namespace scoria::jit
