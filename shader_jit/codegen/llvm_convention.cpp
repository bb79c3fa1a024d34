#include "shader_jit/codegen/llvm_convention.h"

#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Module.h>

#include "core/os/process.h"

namespace scoria::jit {

void use_host_convention(llvm::Module& module) {
  if (!has_microsoft_convention()) return;
  module.getFunction("routine")->setCallingConv(llvm::CallingConv::Win64);
  for (llvm::Function& function : module) {
    if (function.isDeclaration()) continue;
    function.addFnAttr(llvm::Attribute::NoRedZone);
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
      auto* const call = llvm::dyn_cast<llvm::CallInst>(&instruction);
      if (call != nullptr && call->getCalledFunction() == nullptr) call->setCallingConv(llvm::CallingConv::Win64);
    }
  }
}

}  // namespace scoria::jit
