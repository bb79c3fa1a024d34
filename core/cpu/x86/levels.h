// The levels of x86-64. Reach this through core/cpu/isa.h.
#pragma once

#include <array>
#include <cstdint>

namespace scoria {

// v2 (SSE4.2, POPCNT), v3 (AVX2, FMA, F16C, BMI2) and v4 (AVX-512 F, VL, DQ, BW, CD).
enum class Isa : uint8_t { Sse4, Avx2, Avx512 };

// From the lowest to the highest.
inline constexpr std::array kIsas = {Isa::Sse4, Isa::Avx2, Isa::Avx512};

// For messages: what the lowest level needs.
inline constexpr const char* kLeastCpu = "SSE4.2";

}  // namespace scoria
