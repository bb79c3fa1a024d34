#include "shader_jit/codegen/llvm_frames.h"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

#include <cstddef>
#include <string>
#include <vector>

#include "core/common/error.h"
#include "shader_jit/abi/callable.h"

namespace scoria::jit {
namespace {

constexpr uint64_t kStackVariableBytes = uint64_t{1} << 20;
constexpr uint64_t kLargeVariableBytes = uint64_t{16} << 10;
// The largest workgroup with all the private memory that the front end allows, and as much again.
constexpr uint64_t kMaxVariableBytes = uint64_t{2} << 30;

uint64_t size_of(const llvm::AllocaInst& variable) {
  return llvm::alignTo(variable.getAllocationSize(variable.getDataLayout()).value_or(llvm::TypeSize::getZero()), 64);
}

llvm::Value* call_host(llvm::IRBuilder<>& code, size_t member, llvm::Type* result, llvm::Value* argument) {
  llvm::Value* const callable = code.GetInsertBlock()->getParent()->getArg(1);
  llvm::Value* const function = code.CreateLoad(code.getPtrTy(), code.CreatePtrAdd(callable, code.getInt64(member)));
  return code.CreateCall(llvm::FunctionType::get(result, {argument->getType()}, false), function, {argument});
}

}  // namespace

void move_large_variables(llvm::Function& routine) {
  llvm::BasicBlock& entry = routine.getEntryBlock();
  std::vector<llvm::AllocaInst*> large;
  std::vector<llvm::AllocaInst*> small;
  uint64_t bytes = 0;
  for (llvm::Instruction& instruction : entry) {
    auto* const variable = llvm::dyn_cast<llvm::AllocaInst>(&instruction);
    if (variable == nullptr) continue;
    const bool is_large = size_of(*variable) >= kLargeVariableBytes;
    (is_large ? large : small).push_back(variable);
    bytes += is_large ? size_of(*variable) : 0;
  }
  if (bytes <= kStackVariableBytes) return;
  if (bytes > kMaxVariableBytes) {
    throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, "the shader's variables need " + std::to_string(bytes >> 20) +
                                                   " MiB; the limit is " + std::to_string(kMaxVariableBytes >> 20));
  }

  std::vector<llvm::Instruction*> exits;
  for (llvm::BasicBlock& block : routine) {
    if (!llvm::isa<llvm::ReturnInst>(block.getTerminator())) continue;
    llvm::Instruction* const tail_call = block.getTerminatingMustTailCall();
    exits.push_back(tail_call != nullptr ? tail_call : block.getTerminator());
  }

  llvm::LLVMContext& context = routine.getContext();
  llvm::BasicBlock* const refused = llvm::BasicBlock::Create(context, "", &routine);
  llvm::IRBuilder<>(refused).CreateRetVoid();
  llvm::BasicBlock* const start = llvm::BasicBlock::Create(context, "", &routine, &entry);
  for (llvm::AllocaInst* variable : small) variable->moveBefore(*start, start->end());
  llvm::IRBuilder<> code(start);
  llvm::Value* const frame = call_host(code, offsetof(Callable, borrow), code.getPtrTy(), code.getInt64(bytes));
  uint64_t offset = 0;
  for (llvm::AllocaInst* variable : large) {
    variable->replaceAllUsesWith(code.CreatePtrAdd(frame, code.getInt64(offset)));
    offset += size_of(*variable);
    variable->eraseFromParent();
  }
  code.CreateCondBr(code.CreateIsNull(frame), refused, &entry);

  for (llvm::Instruction* exit : exits) {
    code.SetInsertPoint(exit);
    call_host(code, offsetof(Callable, give_back), code.getVoidTy(), frame);
  }
}

}  // namespace scoria::jit
