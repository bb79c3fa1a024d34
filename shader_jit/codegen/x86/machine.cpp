// LLVM's x86-64 code generator, and the relocations that it leaves.
#include <llvm-c/Target.h>
#include <llvm/BinaryFormat/ELF.h>

#include <cstring>

#include "shader_jit/codegen/architecture.h"

namespace scoria::jit {

// The emitters decide where a gather pays, so LLVM is told to keep them all.
LlvmTarget llvm_target(Isa isa) {
  constexpr const char* kCpus[] = {"x86-64-v2", "x86-64-v3", "x86-64-v4"};
  return {"x86_64-unknown-linux-gnu", kCpus[static_cast<size_t>(isa)], "+fast-gather"};
}

void register_llvm_target() {
  LLVMInitializeX86TargetInfo();
  LLVMInitializeX86Target();
  LLVMInitializeX86TargetMC();
  LLVMInitializeX86AsmPrinter();
}

// The passes that are off cost compile time and do little for straight vector code.
std::span<const LlvmOption> llvm_target_options() {
  static constexpr LlvmOption kOptions[] = {
      {"x86-machine-combiner", "false"},
      {"x86-cmov-converter", "false"},
      {"x86-disable-avoid-SFB", "true"},
      {"disable-x86-domain-reassignment", "true"},
      {"disable-x86-lea-opt", "true"},
      // An inner loop starts a cache line, or its speed would hang on the length of the code before it.
      {"x86-experimental-pref-innermost-loop-alignment", "6"},
  };
  return kOptions;
}

bool apply_relocation(uint32_t kind, std::byte* code, int64_t place, int64_t target) {
  if (kind != llvm::ELF::R_X86_64_PC32 && kind != llvm::ELF::R_X86_64_PLT32) return false;
  const auto word = static_cast<int32_t>(target - place);
  std::memcpy(code + place, &word, sizeof word);
  return true;
}

}  // namespace scoria::jit
