#include "shader_jit/codegen/llvm_large.h"

#include <llvm/ADT/MapVector.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>

#include <vector>

namespace scoria::jit {
namespace {

using llvm::Instruction;

// Register allocation pays for blocks more than for instructions.
constexpr size_t kBlockWeight = 3;
constexpr size_t kMostOptimisedWeight = 30'000;
// Selection, scheduling and the choice of registers for two-address instructions are each quadratic within a block.
constexpr size_t kMostBlockInstructions = 2048;
constexpr size_t kPartInstructions = 512;
// For each constant, LLVM searches the function's pool, and all that it has hoisted from a loop, from the start.
constexpr size_t kMostPooledConstants = 1024;

// What the constant pool would hold for an operand: a float, the one lane of a uniform vector, or a whole vector.
llvm::Constant* pooled_part(llvm::Value* operand) {
  auto* const constant = llvm::dyn_cast<llvm::Constant>(operand);
  if (constant == nullptr || constant->isNullValue() || constant->isAllOnesValue()) return nullptr;
  if (!constant->getType()->isVectorTy()) return llvm::dyn_cast<llvm::ConstantFP>(constant);
  if (constant->getType()->getScalarSizeInBits() % 8 != 0) return nullptr;
  llvm::Constant* const lane = constant->getSplatValue();
  if (lane != nullptr && llvm::isa<llvm::ConstantFP, llvm::ConstantInt>(lane)) return lane;
  return llvm::dyn_cast<llvm::ConstantDataVector>(constant);
}

void load_for(llvm::ArrayRef<llvm::Use*> uses, llvm::Type* stored, llvm::Value* table, uint64_t offset) {
  // A phi needs one value for all its edges from one block.
  llvm::SmallDenseMap<std::pair<Instruction*, llvm::Type*>, llvm::Value*> loaded;
  for (llvm::Use* use : uses) {
    auto* const user = llvm::cast<Instruction>(use->getUser());
    auto* const phi = llvm::dyn_cast<llvm::PHINode>(user);
    Instruction* const place = phi != nullptr ? phi->getIncomingBlock(*use)->getTerminator() : user;
    llvm::Type* const wanted = use->get()->getType();
    llvm::Value*& value = loaded[{place, wanted}];
    if (value == nullptr) {
      llvm::IRBuilder<> code(place);
      value = code.CreateAlignedLoad(stored, code.CreatePtrAdd(table, code.getInt64(offset)), llvm::Align(1));
      if (wanted != stored)
        value = code.CreateVectorSplat(llvm::cast<llvm::VectorType>(wanted)->getElementCount(), value);
    }
    use->set(value);
  }
}

// A copy of `value` that LLVM knows nothing about, made at the start of the function.
llvm::Value* hidden(llvm::Function& function, llvm::Constant* value) {
  llvm::IRBuilder<> code(&function.getEntryBlock(), function.getEntryBlock().begin());
  llvm::Value* const variable = code.CreateAlloca(value->getType());
  code.CreateStore(value, variable, /*isVolatile=*/true);
  return code.CreateLoad(value->getType(), variable, /*isVolatile=*/true);
}

// If LLVM knew what the loads from it give, it would pool that again.
llvm::Value* hidden_table(llvm::Function& function, llvm::Constant* contents) {
  auto* const table = new llvm::GlobalVariable(*function.getParent(), contents->getType(), /*isConstant=*/true,
                                               llvm::GlobalValue::PrivateLinkage, contents);
  return hidden(function, table);
}

void bound_constant_pool(llvm::Function& function) {
  llvm::MapVector<llvm::Constant*, llvm::SmallVector<llvm::Use*, 1>> uses;
  for (Instruction& instruction : llvm::instructions(function)) {
    for (llvm::Use& use : instruction.operands()) {
      if (llvm::Constant* const part = pooled_part(use)) uses[part].push_back(&use);
    }
  }
  if (uses.size() <= kMostPooledConstants) return;
  const auto fields = llvm::to_vector(llvm::drop_begin(llvm::make_first_range(uses), kMostPooledConstants));
  llvm::Value* const table = hidden_table(function, llvm::ConstantStruct::getAnon(fields, /*Packed=*/true));
  uint64_t offset = 0;
  for (llvm::Constant* field : fields) {
    load_for(uses[field], field->getType(), table, offset);
    offset += function.getDataLayout().getTypeAllocSize(field->getType());
  }
}

void bound_blocks(llvm::Function& function) {
  std::vector<Instruction*> starts;
  // The first block holds the variables, which have a fixed place in the frame only there.
  for (llvm::BasicBlock& block : llvm::drop_begin(function)) {
    if (block.size() <= kMostBlockInstructions) continue;
    size_t length = 0;
    // Never before the terminator, so a tail call stays with its return.
    for (Instruction& instruction : llvm::make_range(block.getFirstNonPHIIt(), block.getTerminator()->getIterator())) {
      if (++length % kPartInstructions == 0) starts.push_back(&instruction);
    }
  }
  if (starts.empty()) return;
  // A branch that is never taken keeps LLVM from joining the parts again.
  llvm::Value* const never = hidden(function, llvm::ConstantInt::getFalse(function.getContext()));
  llvm::BasicBlock* const nowhere = llvm::BasicBlock::Create(function.getContext(), "", &function);
  llvm::IRBuilder<> code(nowhere);
  code.CreateIntrinsic(llvm::Intrinsic::trap, {});
  code.CreateUnreachable();
  // From the end, so that each instruction moves once.
  for (Instruction* start : llvm::reverse(starts)) {
    llvm::BasicBlock* const block = start->getParent();
    llvm::BasicBlock* const rest = block->splitBasicBlock(start);
    block->getTerminator()->eraseFromParent();
    code.SetInsertPoint(block);
    code.CreateCondBr(never, nowhere, rest);
  }
}

}  // namespace

bool is_too_large_to_optimise(const llvm::Function& function) {
  return function.getInstructionCount() + kBlockWeight * function.size() > kMostOptimisedWeight;
}

void bound_parts(llvm::Function& function) {
  if (function.getInstructionCount() <= kMostPooledConstants) return;
  bound_constant_pool(function);
  bound_blocks(function);
}

}  // namespace scoria::jit
