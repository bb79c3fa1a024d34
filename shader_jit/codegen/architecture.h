// What the code generator needs from the architecture that it runs on, whose folder defines it. Private to
// shader_jit/codegen.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "core/cpu/isa.h"
#include "shader_jit/codegen/packed.h"

namespace scoria::jit {

struct LlvmTarget {
  const char* triple;
  const char* cpu;
  const char* features;
};
LlvmTarget llvm_target(Isa isa);

// Makes the architecture known to LLVM. Call it once.
void register_llvm_target();

// The name and value of one of LLVM's command-line options.
using LlvmOption = std::pair<const char*, const char*>;
std::span<const LlvmOption> llvm_target_options();

// Applies an ELF relocation of `kind` at the offset `place` of code that will start on a page. `target` is the offset
// of the symbol plus the addend. Returns false for a kind that would tie the code to one address, or is out of reach.
bool apply_relocation(uint32_t kind, std::byte* code, int64_t place, int64_t target);

// These generate code. The first gives no value where the portable form is the best.
Val packed_instruction(Packed operation, Type result, std::span<const Val> operands);
void wait_for_earlier_instructions();

}  // namespace scoria::jit
