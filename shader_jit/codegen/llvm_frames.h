// Keeps a routine's frame within a worker's stack. Private to shader_jit/codegen.
#pragma once

namespace llvm {
class Function;
}  // namespace llvm

namespace scoria::jit {

// If the variables of `routine` take much room, moves the large ones to memory that each call borrows through its
// Callable. A call that gets none returns at once. Throws Error if they are past the limit.
void move_large_variables(llvm::Function& routine);

}  // namespace scoria::jit
