// A host with an LLVM of its own, whose symbols every library can see. OTHER_LLVM names the library.
#include <dlfcn.h>

#include <cstdio>
#include <cstdlib>

#include "tests/support/host/scenario.h"

namespace scoria::test {
namespace {

// Calls a function of LLVM's C interface, which is the same in every version.
template <class Result = void, class... Args>
Result call(const char* name, Args... args) {
  void* const function = dlsym(RTLD_DEFAULT, name);
  require(function != nullptr, std::string("the host's LLVM has no ") + name);
  return reinterpret_cast<Result (*)(Args...)>(function)(args...);
}

void compile_and_run(int factor) {
  const std::string text =
      "define i32 @scale(i32 %x) {\n %y = mul i32 %x, " + std::to_string(factor) + "\n ret i32 %y\n}";
  void* const source = call<void*>("LLVMCreateMemoryBufferWithMemoryRangeCopy", text.data(), text.size(), "");
  void* module = nullptr;
  void* engine = nullptr;
  char* message = nullptr;
  require(call<int>("LLVMParseIRInContext", call<void*>("LLVMContextCreate"), source, &module, &message) == 0 &&
              call<int>("LLVMCreateExecutionEngineForModule", &engine, module, &message) == 0,
          "the host's LLVM cannot compile");
  const auto scale = call<int (*)(int)>("LLVMGetFunctionAddress", engine, "scale");
  require(scale(7) == 7 * factor, "the host's code is wrong");
  call("LLVMDisposeExecutionEngine", engine);
}

const Scenario kLoadLlvm("load-llvm", [] {
  const char* const path = std::getenv("OTHER_LLVM");
  require(path != nullptr && dlopen(path, RTLD_NOW | RTLD_GLOBAL) != nullptr, "cannot open OTHER_LLVM");
  call("LLVMLinkInMCJIT");
  for (const std::string target : {"X86", "AArch64"}) {
    for (const char* part : {"TargetInfo", "Target", "TargetMC", "AsmPrinter"})
      call(("LLVMInitialize" + target + part).c_str());
  }
});

const Scenario kUseLlvm("use-llvm", [] {
  static int factor = 2;
  compile_and_run(++factor);
  std::puts("compiled");
});

// Whatever shares this LLVM's options prints to standard error from now on.
const Scenario kMakeLlvmVerbose("make-llvm-verbose", [] {
  const char* const arguments[] = {"guest-host", "-print-after-all"};
  call("LLVMParseCommandLineOptions", 2, &arguments[0], "");
});

const Scenario kShutDownLlvm("shut-down-llvm", [] { call("LLVMShutdown"); });

}  // namespace
}  // namespace scoria::test
