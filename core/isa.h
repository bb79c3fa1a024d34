// The instruction set that C++ SIMD code and generated code use.
#pragma once

#include <cstdint>

namespace scoria {

// The x86-64 levels v2 (SSE4.2, POPCNT), v3 (AVX2, FMA, F16C, BMI2) and v4 (AVX-512 F, VL, DQ, BW, CD).
enum class Isa : uint8_t { Sse4, Avx2, Avx512 };

// Whether the CPU reaches the lowest level.
bool cpu_is_supported();

// The best level that the CPU has.
Isa cpu_isa();

// `cpu_isa()`, capped by SCORIA_ISA. It never changes.
Isa active_isa();

// Whether the CPU's gather instructions beat a load for each lane.
bool has_fast_gathers();

// As SCORIA_ISA spells it.
const char* isa_name(Isa isa);

}  // namespace scoria
