// LLVM's AArch64 code generator, and the relocations that it leaves.
#include <llvm-c/Target.h>
#include <llvm/BinaryFormat/ELF.h>
#include <llvm/Support/MathExtras.h>

#include <cstring>

#include "shader_jit/codegen/architecture.h"

namespace scoria::jit {
namespace {

void set_field(std::byte* instruction, int first_bit, int bits, int64_t value) {
  const uint32_t field = (~0u >> (32 - bits)) << first_bit;
  uint32_t word = 0;
  std::memcpy(&word, instruction, sizeof word);
  word = (word & ~field) | (static_cast<uint32_t>(value) << first_bit & field);
  std::memcpy(instruction, &word, sizeof word);
}

}  // namespace

LlvmTarget llvm_target(Isa isa) {
  return {"aarch64-unknown-linux-gnu", "generic",
          features_of(isa).dot_products ? "+neon,+fullfp16,+dotprod,+lse" : "+neon"};
}

void register_llvm_target() {
  LLVMInitializeAArch64TargetInfo();
  LLVMInitializeAArch64Target();
  LLVMInitializeAArch64TargetMC();
  LLVMInitializeAArch64AsmPrinter();
}

std::span<const LlvmOption> llvm_target_options() {
  static constexpr LlvmOption kOptions[] = {
      // The other instruction selector cannot take every vector.
      {"global-isel", "false"},
      {"aarch64-enable-global-isel-at-O", "-1"},
      // These passes cost compile time and do little for straight vector code.
      {"aarch64-enable-mcr", "false"},
      {"aarch64-enable-loop-data-prefetch", "false"},
      {"aarch64-enable-falkor-hwpf-fix", "false"},
      {"aarch64-enable-atomic-cfg-tidy", "false"},
      {"aarch64-enable-promote-const", "false"},
      {"aarch64-enable-global-merge", "false"},
      {"enable-post-misched", "false"},
  };
  return kOptions;
}

// ADRP counts in 4 KiB, whatever the system's pages are, so code that starts on any of them may be moved.
bool apply_relocation(uint32_t kind, std::byte* code, int64_t place, int64_t target) {
  std::byte* const at = code + place;
  const auto within_page = [&](int scale) { set_field(at, 10, 12, (target & 0xfff) >> scale); };
  switch (kind) {
    case llvm::ELF::R_AARCH64_PREL32:
      set_field(at, 0, 32, target - place);
      return true;
    case llvm::ELF::R_AARCH64_CALL26:
    case llvm::ELF::R_AARCH64_JUMP26:
      set_field(at, 0, 26, (target - place) >> 2);
      return llvm::isInt<28>(target - place);
    case llvm::ELF::R_AARCH64_ADR_PREL_PG_HI21: {
      const int64_t pages = (target >> 12) - (place >> 12);
      set_field(at, 29, 2, pages);
      set_field(at, 5, 19, pages >> 2);
      return true;
    }
    case llvm::ELF::R_AARCH64_ADD_ABS_LO12_NC:
    case llvm::ELF::R_AARCH64_LDST8_ABS_LO12_NC:
      within_page(0);
      return true;
    case llvm::ELF::R_AARCH64_LDST16_ABS_LO12_NC:
      within_page(1);
      return true;
    case llvm::ELF::R_AARCH64_LDST32_ABS_LO12_NC:
      within_page(2);
      return true;
    case llvm::ELF::R_AARCH64_LDST64_ABS_LO12_NC:
      within_page(3);
      return true;
    case llvm::ELF::R_AARCH64_LDST128_ABS_LO12_NC:
      within_page(4);
      return true;
    default:
      return false;
  }
}

}  // namespace scoria::jit
