// The instruction sets that C++ SIMD code and generated code are made for, and what each can do. Code outside this
// folder asks for an ability, and never for a set by its name.
#pragma once

#include <cstdint>

#if defined(__x86_64__)
#include "core/cpu/x86/levels.h"
#elif defined(__aarch64__)
#include "core/cpu/aarch64/levels.h"
#else
#error "Scoria runs on x86-64 and ARM64"
#endif

namespace scoria {

// The values of SCORIA_ISA. One of another architecture caps nothing, so that one script serves every machine.
inline constexpr const char* kIsaNames[] = {"sse4", "avx2", "avx512", "armv8", "armv8.2"};
inline constexpr const char* kIsaChoices = "avx512, avx2, sse4, armv8.2 or armv8";

// No ability changes the bits of a result, only how they are best reached.
struct CpuFeatures {
  uint16_t register_bits = 128;     // of a vector register
  bool fused_multiply_add = false;  // without it, one is emulated exactly
  bool half_conversions = false;    // between 16-bit and 32-bit floats
  bool half_arithmetic = false;
  bool dot_products = false;    // of four bytes in each 32-bit lane
  bool number_extrema = false;  // the least or greatest of two floats, which passes over a quiet NaN
  bool sign_bits = false;       // one instruction gathers the top bits of a register's lanes
  uint8_t table_registers = 0;  // one instruction picks 32-bit lanes from so many registers, by indices in another
  bool pair_permutes = false;   // the same from two registers, with the indices between them
  bool mask_registers = false;  // a comparison gives a bit for each lane, and lanes of any width move under a mask
  bool masked_words = false;    // lanes of 32 and 64 bits are loaded and stored under a mask
  bool gathers = false;
  bool fast_gathers = false;  // they beat a load for each lane
  bool scatters = false;
  bool runs_vector_code = false;  // of core/cpu/vector_instructions.h

  // The 32-bit lanes of a register.
  constexpr uint32_t register_lanes() const { return register_bits / 32; }
};

// What all CPUs of a level have. It leaves `fast_gathers` off.
CpuFeatures features_of(Isa isa);

// Whether this CPU reaches the lowest level.
bool cpu_is_supported();

// The best level that this CPU has.
Isa cpu_isa();

bool has_fast_gathers();

// As SCORIA_ISA spells it.
const char* isa_name(Isa isa);

}  // namespace scoria
