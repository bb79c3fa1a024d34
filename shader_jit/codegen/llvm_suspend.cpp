// Splits the body of interleave() at its suspensions.
#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/SetVector.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/CFG.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

#include <algorithm>

#include "shader_jit/codegen/llvm_backend.h"

namespace scoria::jit {
namespace {

using llvm::BasicBlock;
using llvm::Instruction;
using Blocks = llvm::SmallSetVector<BasicBlock*, 16>;

// A value of up to this many simple instructions is computed again rather than saved.
constexpr int kRecomputeBudget = 12;

class Splitter {
 public:
  explicit Splitter(const Interleaving& turns)
      : turns_(turns),
        dispatch_(llvm::unwrap<llvm::SwitchInst>(turns.dispatch)),
        next_(llvm::unwrap(turns.next)),
        function_(*dispatch_->getFunction()) {}

  void split() {
    const llvm::DominatorTree reachable(function_);
    if (!reachable.isReachableFromEntry(dispatch_->getParent())) return;
    for (size_t i = 0; i < turns_.suspensions.size(); ++i) {
      BasicBlock* const block = llvm::unwrap(turns_.suspensions[i]);
      if (reachable.isReachableFromEntry(block)) suspensions_.push_back({block, static_cast<uint32_t>(i + 1)});
    }
    find_body();
    promote_variables();
    find_suspending_loops();
    for (const Suspension& suspension : suspensions_) {
      dispatch_->addCase(llvm::IRBuilder<>(dispatch_).getInt32(suspension.state),
                         suspension.block->getSingleSuccessor());
      suspension.block->getTerminator()->setSuccessor(0, next_);
    }
    save_crossing_values();
  }

 private:
  struct Suspension {
    BasicBlock* block;
    uint32_t state;
  };

  void find_body() {
    body_.insert(llvm::unwrap(turns_.start));
    for (size_t i = 0; i < body_.size(); ++i) {
      for (BasicBlock* successor : llvm::successors(body_[i])) {
        if (successor != next_) body_.insert(successor);
      }
    }
  }

  void promote_variables() {
    // Blocks that nothing reaches may use the body's values, or lead into it.
    for (BasicBlock& block : function_) {
      if (body_.contains(&block) || &block == dispatch_->getParent()) continue;
      for (BasicBlock* successor : llvm::successors(&block)) {
        if (!body_.contains(successor)) continue;
        block.getTerminator()->eraseFromParent();
        llvm::IRBuilder<>(&block).CreateUnreachable();
        break;
      }
    }
    // Setting each at the start keeps one instance's values from flowing into the next.
    BasicBlock* const start = body_.front();
    llvm::IRBuilder<> code(start, start->begin());
    std::vector<llvm::AllocaInst*> variables;
    for (LLVMValueRef variable : turns_.variables) {
      variables.push_back(llvm::unwrap<llvm::AllocaInst>(variable));
      code.CreateStore(llvm::UndefValue::get(variables.back()->getAllocatedType()), variables.back());
    }
    dominators_.recalculate(function_);
    loops_.analyze(dominators_);
    llvm::PromoteMemToReg(variables, dominators_);
  }

  void find_suspending_loops() {
    for (const Suspension& suspension : suspensions_) {
      const llvm::Loop* loop = loops_.getLoopFor(suspension.block);
      while (loop != nullptr && suspending_loops_.insert(loop).second) loop = loop->getParentLoop();
    }
  }

  Instruction* in_body(llvm::Value* value) const {
    auto* const instruction = llvm::dyn_cast<Instruction>(value);
    return instruction != nullptr && body_.contains(instruction->getParent()) ? instruction : nullptr;
  }

  bool can_recompute(Instruction* value, int& budget) const {
    const bool simple =
        llvm::isa<llvm::BinaryOperator, llvm::CastInst, llvm::CmpInst, llvm::SelectInst, llvm::GetElementPtrInst,
                  llvm::InsertElementInst, llvm::ShuffleVectorInst, llvm::FreezeInst>(value);
    if (!simple || --budget < 0) return false;
    return std::ranges::all_of(value->operand_values(), [&](llvm::Value* operand) {
      return in_body(operand) == nullptr || can_recompute(in_body(operand), budget);
    });
  }

  Instruction* recompute(Instruction* value, llvm::IRBuilder<>& code) const {
    Instruction* const copy = value->clone();
    for (llvm::Use& operand : copy->operands()) {
      if (Instruction* const source = in_body(operand)) operand.set(recompute(source, code));
    }
    return code.Insert(copy);
  }

  // Just after the definition or, in a loop that never suspends, on the ways out of that loop.
  std::vector<BasicBlock::iterator> places_to_save(Instruction* value) const {
    const llvm::Loop* outermost = nullptr;
    for (const llvm::Loop* loop = loops_.getLoopFor(value->getParent());
         loop != nullptr && !suspending_loops_.contains(loop); loop = loop->getParentLoop()) {
      outermost = loop;
    }
    if (outermost == nullptr || !body_.contains(outermost->getHeader()) || !outermost->hasDedicatedExits()) {
      return {*value->getInsertionPointAfterDef()};
    }
    llvm::SmallVector<BasicBlock*> exits;
    outermost->getUniqueExitBlocks(exits);
    std::vector<BasicBlock::iterator> places;
    for (BasicBlock* exit : exits) {
      if (dominators_.dominates(value->getParent(), exit)) places.push_back(exit->getFirstInsertionPt());
    }
    return places;
  }

  // Stores `value`, and returns its offset in the instance's frame.
  uint64_t save(Instruction* value) {
    const uint64_t bits =
        value->getType()->isPointerTy() ? 64 : value->getType()->getPrimitiveSizeInBits().getFixedValue();
    const uint64_t size = llvm::PowerOf2Ceil((bits + 7) / 8);
    const uint64_t offset = llvm::alignTo(frame_bytes_, std::min<uint64_t>(size, 64));
    frame_bytes_ = offset + size;
    for (const BasicBlock::iterator place : places_to_save(value)) {
      llvm::IRBuilder<> code(place->getParent(), place);
      code.CreateAlignedStore(value, code.CreatePtrAdd(frame_, code.getInt64(offset)), llvm::Align(1));
    }
    return offset;
  }

  void restore_for(Instruction* value, std::span<llvm::Use* const> uses) {
    int budget = kRecomputeBudget;
    const bool recomputed = can_recompute(value, budget);
    const uint64_t offset = recomputed ? 0 : save(value);
    llvm::SmallDenseMap<BasicBlock*, llvm::Value*> restored;
    for (llvm::Use* use : uses) {
      BasicBlock* const block = block_of(*use);
      llvm::Value*& copy = restored[block];
      if (copy == nullptr) {
        llvm::IRBuilder<> code(block, block->getFirstInsertionPt());
        copy = recomputed ? recompute(value, code)
                          : code.CreateAlignedLoad(value->getType(), code.CreatePtrAdd(frame_, code.getInt64(offset)),
                                                   llvm::Align(1));
      }
      use->set(copy);
    }
  }

  static BasicBlock* block_of(const llvm::Use& use) {
    auto* const phi = llvm::dyn_cast<llvm::PHINode>(use.getUser());
    return phi != nullptr ? phi->getIncomingBlock(use) : llvm::cast<Instruction>(use.getUser())->getParent();
  }

  // Now that the dispatch leads to each resumption, a value that crosses one no longer dominates its use.
  void save_crossing_values() {
    const llvm::DominatorTree resumable(function_);
    std::vector<std::pair<Instruction*, std::vector<llvm::Use*>>> crossing;
    for (BasicBlock* block : body_) {
      for (Instruction& value : *block) {
        std::vector<llvm::Use*> uses;
        for (llvm::Use& use : value.uses()) {
          if (body_.contains(block_of(use)) && !resumable.dominates(block, block_of(use))) uses.push_back(&use);
        }
        if (!uses.empty()) crossing.emplace_back(&value, std::move(uses));
      }
    }

    llvm::IRBuilder<> code(&function_.getEntryBlock(), function_.getEntryBlock().begin());
    llvm::AllocaInst* const frames = code.CreateAlloca(code.getInt8Ty(), code.getInt64(0));
    frames->setAlignment(llvm::Align(64));
    code.SetInsertPoint(dispatch_);
    llvm::Value* const instance = code.CreateZExt(llvm::unwrap(turns_.instance), code.getInt64Ty());
    Instruction* const start = code.Insert(llvm::BinaryOperator::CreateMul(instance, code.getInt64(0)));
    frame_ = code.CreatePtrAdd(frames, start);

    for (const auto& [value, uses] : crossing) restore_for(value, uses);

    const uint64_t stride = llvm::alignTo(frame_bytes_, 64);
    start->setOperand(1, code.getInt64(stride));
    frames->setOperand(0, code.getInt64(stride * turns_.max_count));
  }

  const Interleaving& turns_;
  llvm::SwitchInst* dispatch_;
  BasicBlock* next_;
  llvm::Function& function_;
  std::vector<Suspension> suspensions_;
  Blocks body_;
  // These describe the body as it was written, with each suspension leading straight on.
  llvm::DominatorTree dominators_;
  llvm::LoopInfo loops_;
  llvm::SmallPtrSet<const llvm::Loop*, 8> suspending_loops_;
  llvm::Value* frame_ = nullptr;
  uint64_t frame_bytes_ = 0;
};

}  // namespace

void split_at_suspends(const Interleaving& turns) { Splitter(turns).split(); }

}  // namespace scoria::jit
