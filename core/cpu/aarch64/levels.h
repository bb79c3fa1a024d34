// The levels of ARM64. Reach this through core/cpu/isa.h.
#pragma once

#include <array>
#include <cstdint>

namespace scoria {

// Both have NEON. The second adds half-precision arithmetic, dot products and the atomic instructions of LSE.
enum class Isa : uint8_t { Armv8, Armv82 };

// From the lowest to the highest.
inline constexpr std::array kIsas = {Isa::Armv8, Isa::Armv82};

// For messages: what the lowest level needs.
inline constexpr const char* kLeastCpu = "NEON";

}  // namespace scoria
