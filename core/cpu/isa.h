// The instruction sets that C++ SIMD code and generated code are made for, and what each can do. Code outside this
// folder asks for an ability, and never for a set by its name.
#pragma once

#include <array>
#include <cstdint>

namespace scoria {

// The x86-64 levels v2 (SSE4.2, POPCNT), v3 (AVX2, FMA, F16C, BMI2) and v4 (AVX-512 F, VL, DQ, BW, CD).
enum class Isa : uint8_t { Sse4, Avx2, Avx512 };

// From the lowest to the highest.
inline constexpr std::array kIsas = {Isa::Sse4, Isa::Avx2, Isa::Avx512};

// For messages: the values of SCORIA_ISA, and what the lowest level needs.
inline constexpr const char* kIsaChoices = "avx512, avx2 or sse4";
inline constexpr const char* kLeastCpu = "SSE4.2";

// No ability changes the bits of a result, only how they are best reached.
struct CpuFeatures {
  uint16_t register_bits = 128;     // of a vector register
  bool fused_multiply_add = false;  // without it, one is emulated exactly
  bool half_conversions = false;    // between 16-bit and 32-bit floats
  bool permutes = false;            // picks 32-bit lanes from a register, by indices in another
  bool pair_permutes = false;       // the same from two registers
  bool mask_registers = false;      // a comparison gives a bit for each lane, and lanes of any width move under a mask
  bool masked_words = false;        // lanes of 32 and 64 bits are loaded and stored under a mask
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
