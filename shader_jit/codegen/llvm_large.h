// What keeps the time to compile a very large routine in step with its size. Private to shader_jit/codegen.
#pragma once

namespace llvm {
class Function;
}  // namespace llvm

namespace scoria::jit {

// Whether LLVM's optimisations, whose time grows with the square of a function's size, would take many seconds.
bool is_too_large_to_optimise(const llvm::Function& function);

// Splits very long blocks, and moves all but the first of a great many different constants to a table. Other functions
// stay as they are.
void bound_parts(llvm::Function& function);

}  // namespace scoria::jit
