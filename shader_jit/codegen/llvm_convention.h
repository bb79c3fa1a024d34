// How generated code calls the driver, and is called by it.
#pragma once

namespace llvm {
class Module;
}

namespace scoria::jit {

// Code is made for Linux on every system, so that its instructions and its bits are the same. This gives the routine,
// and all calls through pointers, the convention of the system that it will run on. The routine's own functions keep
// theirs, which passes vectors in registers.
void use_host_convention(llvm::Module& module);

}  // namespace scoria::jit
