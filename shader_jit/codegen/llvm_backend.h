// The steps that need LLVM's C++ interface. Private to shader_jit/codegen.
#pragma once

#include "shader_jit/codegen/module.h"
#include "shader_jit/codegen/module_state.h"

namespace scoria::jit {

// From now on, LLVM's fatal errors are thrown as Error or std::bad_alloc.
void catch_llvm_errors();

// Makes the suspensions of `turns` real, saving the values that live across them. Its function must be complete.
void split_at_suspends(const Interleaving& turns);

// Gives the step list of a complete routine, or nothing if the interpreter cannot run it.
std::vector<std::byte> translate_to_steps(LLVMValueRef routine);

// Makes a complete routine go on from where the interpreter is, with its frame as the argument.
void resume_at_step(LLVMValueRef routine, uint32_t step);

// Optimises, selects instructions and links.
// `consistent` is left false if an exception interrupts LLVM's passes. They do not clean up after one, so leaking the
// module is then safe, and destroying it is not.
MachineCode compile_module(LLVMModuleRef module, Isa isa, Listings* listings, bool& consistent);

}  // namespace scoria::jit
