// Turns a routine that the interpreter has begun into one that goes on from the head of a loop. Private to
// shader_jit/codegen.
#pragma once

#include <llvm/ADT/DenseMap.h>
#include <llvm/IR/Function.h>

#include <cstdint>

namespace scoria::jit {

// Where the steps of a function keep its values.
struct StepLayout {
  struct Value {
    int32_t slot = 0;
    uint32_t uses = 0;          // that are yet to be translated
    bool leaves_block = false;  // the slots of other values are used again after their last use
    int32_t incoming_slot = 0;  // of a phi: written by the block before
  };

  llvm::DenseMap<const llvm::Instruction*, Value> values;  // of the instructions that have steps
};

// Makes `function` start at `head`, with its first argument the interpreter's frame.
void enter_at(llvm::Function& function, const StepLayout& layout, llvm::BasicBlock& head);

// Inlines the calls of every function that has a body.
void inline_calls(llvm::Function& function);

}  // namespace scoria::jit
