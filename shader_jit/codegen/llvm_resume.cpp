#include "shader_jit/codegen/llvm_resume.h"

#include <llvm/IR/Dominators.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/Cloning.h>
#include <llvm/Transforms/Utils/SSAUpdater.h>

#include <vector>

#include "shader_jit/codegen/llvm_operands.h"

namespace scoria::jit {
namespace {

using llvm::BasicBlock;
using llvm::Instruction;
using llvm::Value;

Value* read_slot(llvm::IRBuilder<>& code, Value* frame, int32_t slot, llvm::Type* type) {
  llvm::Type* held = type;
  if (type->isIntOrIntVectorTy()) held = type->getWithNewBitWidth(held_type(type).bits());
  Value* const address = code.CreateConstGEP1_32(code.getInt8Ty(), frame, slot);
  Value* const bits = code.CreateAlignedLoad(held, address, llvm::Align(1));
  return held == type ? bits : code.CreateTrunc(bits, type);
}

// A step may fold in an address sum or a broadcast, which then has no slot. Each user gets a copy of its own.
void copy_folded_operands(Instruction& user, const StepLayout& layout) {
  for (llvm::Use& operand : user.operands()) {
    auto* const source = llvm::dyn_cast<Instruction>(operand.get());
    if (source == nullptr) continue;
    const auto found = layout.values.find(source);
    const bool is_at_hand =
        found != layout.values.end() && (found->second.leaves_block || source->getParent() == user.getParent());
    if (is_at_hand) continue;
    if (llvm::isa<llvm::GetElementPtrInst, llvm::InsertElementInst>(source) && !llvm::isa<llvm::PHINode>(user)) {
      Instruction* const copy = source->clone();
      copy->insertBefore(user.getIterator());
      operand.set(copy);
      copy_folded_operands(*copy, layout);
    } else {
      operand.set(llvm::Constant::getNullValue(source->getType()));  // no step reads it
    }
  }
}

void keep_only_translated(llvm::Function& function, const StepLayout& layout) {
  std::vector<Instruction*> kept;
  std::vector<Instruction*> dropped;
  for (Instruction& instruction : llvm::instructions(function)) {
    (layout.values.contains(&instruction) ? kept : dropped).push_back(&instruction);
  }
  for (Instruction* instruction : kept) copy_folded_operands(*instruction, layout);
  for (Instruction* instruction : dropped) instruction->dropAllReferences();
  for (Instruction* instruction : dropped) instruction->eraseFromParent();
}

}  // namespace

void enter_at(llvm::Function& function, const StepLayout& layout, BasicBlock& head) {
  llvm::EliminateUnreachableBlocks(function, nullptr, true);
  keep_only_translated(function, layout);

  // Only what is made on every way to the head can be needed after it.
  const llvm::DominatorTree dominators(function);
  std::vector<std::pair<Instruction*, int32_t>> earlier;
  for (Instruction& instruction : llvm::instructions(function)) {
    const auto found = layout.values.find(&instruction);
    if (found != layout.values.end() && found->second.leaves_block &&
        dominators.properlyDominates(instruction.getParent(), &head)) {
      earlier.emplace_back(&instruction, found->second.slot);
    }
  }

  BasicBlock* const entry = BasicBlock::Create(function.getContext(), "", &function, &function.getEntryBlock());
  llvm::IRBuilder<> code(entry);
  llvm::Argument* const frame = function.getArg(0);
  auto* const args = llvm::cast<Instruction>(read_slot(code, frame, kArgumentSlot, frame->getType()));
  frame->replaceUsesWithIf(
      args, [&](const llvm::Use& use) { return llvm::cast<Instruction>(use.getUser())->getParent() != entry; });
  for (llvm::PHINode& phi : head.phis()) {
    phi.addIncoming(read_slot(code, frame, layout.values.find(&phi)->second.incoming_slot, phi.getType()), entry);
  }
  code.SetInsertPoint(code.CreateBr(&head));

  for (const auto& [value, slot] : earlier) {
    llvm::SSAUpdater updater;
    updater.Initialize(value->getType(), "");
    updater.AddAvailableValue(value->getParent(), value);
    updater.AddAvailableValue(entry, read_slot(code, frame, slot, value->getType()));
    std::vector<llvm::Use*> uses;
    for (llvm::Use& use : value->uses()) uses.push_back(&use);
    for (llvm::Use* use : uses) updater.RewriteUseAfterInsertions(*use);
  }
  llvm::EliminateUnreachableBlocks(function);
}

void inline_calls(llvm::Function& function) {
  llvm::SmallVector<llvm::CallBase*> calls;
  for (Instruction& instruction : llvm::instructions(function)) {
    if (auto* const call = llvm::dyn_cast<llvm::CallBase>(&instruction)) calls.push_back(call);
  }
  while (!calls.empty()) {
    llvm::CallBase* const call = calls.pop_back_val();
    if (call->getCalledFunction() == nullptr || call->getCalledFunction()->isDeclaration()) continue;
    llvm::InlineFunctionInfo inlined;
    if (!llvm::InlineFunction(*call, inlined, false, nullptr, false).isSuccess()) throw NotInterpretable{"a call"};
    calls.append(inlined.InlinedCallSites);
  }
}

}  // namespace scoria::jit
